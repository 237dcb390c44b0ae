#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// Text with the brackets of JSON, Python or Octave, or the braces of C, rewritten as a line for each row.
struct PlainRows {
  // Of the names before brackets, only a gain's is kept. An empty line follows each outer bracket.
  std::vector<Line> lines;
  // Lists in parentheses, as Python prints (b, a).
  bool is_tuple = false;
  bool is_c_array = false;
};

PlainRows unbracket(Lines lines);

// Whether the text begins with `g =`.
bool names_gain(std::string_view text);

}  // namespace gyre::detail
