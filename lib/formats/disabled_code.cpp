#include "formats/disabled_code.hpp"

#include <algorithm>
#include <utility>

namespace gyre::detail {
namespace {

// The first character of each, and the one after its last.
using Blocks = std::vector<std::pair<std::size_t, std::size_t>>;

std::size_t offset_in(std::string_view text, std::string_view line) {
  return static_cast<std::size_t>(line.data() - text.data());
}

// Between lines of %{ and %}, which nest.
Blocks matlab_blocks(std::string_view text) {
  std::vector<std::size_t> open;
  Blocks blocks;
  for (const std::string_view line : split(text, "\n")) {
    if (is_one_of(trim(line), {"%{", "#{"})) open.push_back(offset_in(text, line));
    if (!is_one_of(trim(line), {"%}", "#}"}) || open.empty()) continue;
    while (!blocks.empty() && blocks.back().first > open.back()) blocks.pop_back();
    blocks.emplace_back(open.back(), offset_in(text, line) + line.size());
    open.pop_back();
  }
  return blocks;
}

// CSV has three quotes together too, but closes each cell's on its own line. A title may be the only cell.
bool has_quoted_cells(std::string_view line) {
  const auto separates_a_row = [&](char c) { return std::ranges::count(line, c) >= 5; };
  const bool is_one_cell =
      line.starts_with('"') && trim(line, ",;\t").ends_with('"') && contains(trim(line, "\",;\t"), "\"\"");
  return std::ranges::count(line, '"') % 2 == 0 &&
         (is_one_cell || std::ranges::any_of(std::string_view(",;\t"), separates_a_row));
}

// Strings of several lines that nothing is given.
Blocks python_blocks(std::string_view text) {
  constexpr std::string_view quotes = "\"\"\"";
  Blocks blocks;
  std::optional<std::string_view> opening;
  for (const std::string_view whole : split(text, "\n")) {
    const std::string_view line = trim(whole);
    const std::size_t at = line.find(quotes);
    if (at == std::string_view::npos || contains(line.substr(at + quotes.size()), quotes) ||
        has_quoted_cells(line))
      continue;
    if (!opening) {
      opening = line;
      continue;
    }
    if (trim(*opening, "r").starts_with(quotes) && line.ends_with(quotes))
      blocks.emplace_back(offset_in(text, *opening), offset_in(text, line) + line.size());
    opening.reset();
  }
  return blocks;
}

}  // namespace

std::optional<DecodedText> without_disabled_code(DecodedText text) {
  bool has_any = false;
  for (const auto find : {matlab_blocks, python_blocks}) {
    for (const auto& [first, end] : find(text.folded)) {
      blank(text.folded, first, end);
      has_any = true;
    }
  }
  return has_any ? std::optional(std::move(text)) : std::nullopt;
}

}  // namespace gyre::detail
