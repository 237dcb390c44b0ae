#pragma once

#include <string>
#include <string_view>

#include <gyre/design.hpp>

namespace gyre {

/// Reads second-order sections: a row of `b0 b1 b2 a0 a1 a2` on each line, split by spaces, tabs or commas.
/// Blank lines and `#` comments are skipped, and the locale has no effect. Throws Error, naming the line, for
/// anything else, and for text longer than max_coefficient_text_bytes.
Design parse_sos(std::string_view text);

/// A line for each section, with 17 digits, so that parse_sos() gives the same Design back.
std::string format_sos(const Design& design);

}  // namespace gyre
