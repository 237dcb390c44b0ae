#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// Text with the brackets of JSON, Python or Octave, or the braces of C, rewritten as a line for each row.
struct PlainRows {
  // Of the names before brackets, only g is here. An empty line follows each outer bracket.
  std::vector<Line> lines;
  // Where the numbers begin that are in nested brackets, or below an open one. That line is no title, however
  // many slips it has.
  std::optional<std::size_t> first_matrix_row;
  // The other text before brackets.
  std::vector<Line> titles;
  // What stands before each outer bracket but g's; empty unless it is a name.
  std::vector<Line> names;
  // Lists in parentheses, as Python prints (b, a).
  bool is_tuple = false;
  bool is_c_array = false;
};

PlainRows unbracket(Lines lines, Lines comments);

}  // namespace gyre::detail
