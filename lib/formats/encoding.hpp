#pragma once

#include <string>
#include <string_view>

namespace gyre::detail {

// What a character is folded to if no format has a use for it.
inline constexpr char foreign = '\x7F';

struct DecodedText {
  std::u32string typed;
  std::string folded;  // In lower-case ASCII, with one byte for each character.
};

// From UTF-8, UTF-16, UTF-32 or Latin-1, with any line ends, to characters with \n.
DecodedText decode(std::string_view bytes);

// UTF-8, with an escape for each character that could command a terminal or reorder the text around it.
std::string printable(std::u32string_view text);

}  // namespace gyre::detail
