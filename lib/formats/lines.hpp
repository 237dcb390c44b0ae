#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/checks.hpp"

namespace gyre::detail {

inline constexpr std::string_view blanks = " \t";

// A line that is not empty once its comment is gone: in lower-case ASCII, and trimmed.
struct Line {
  std::size_t number;
  std::string text;

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    detail::refuse("line ", number, ": ", parts...);
  }

  // Puts the line's number on whatever `work` refuses.
  template <class Work>
  auto blame(Work work) const {
    try {
      return work();
    } catch (const Error& error) {
      refuse(error.what());
    }
  }
};

// From UTF-8, UTF-16, UTF-32 or Latin-1, with any line ends, to lower-case ASCII with \n.
std::string decode(std::string_view bytes);

std::vector<Line> split_lines(std::string_view decoded);

struct Labelled {
  std::string_view label;
  std::string_view rest;
};

// `label: rest` or `label = rest`; otherwise all is rest.
Labelled labelled(std::string_view text);

std::string_view trim(std::string_view text, std::string_view unwanted = blanks);
std::vector<std::string_view> split(std::string_view text, std::string_view separators);
bool contains(std::string_view text, std::string_view part);
bool is_digits(std::string_view text);
// Shortened, for a message.
std::string quoted(std::string_view text);

}  // namespace gyre::detail
