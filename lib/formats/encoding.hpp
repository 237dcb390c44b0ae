#pragma once

#include <string>
#include <string_view>

namespace gyre::detail {

// What fold() puts for a character that no format has a use for.
inline constexpr char foreign = '\x7F';

// From UTF-8, UTF-16, UTF-32 or Latin-1, with any line ends, to characters with \n.
std::u32string decode(std::string_view bytes);

// Lower-case ASCII, with one byte for each character.
std::string fold(std::u32string_view text);

// UTF-8, with an escape for each character that could command a terminal or reorder the text around it.
std::string printable(std::u32string_view text);

}  // namespace gyre::detail
