#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// With spaces for the blocks in which MATLAB, Octave and Python disable code. Nothing if there are none.
std::optional<DecodedText> without_disabled_code(DecodedText text);

}  // namespace gyre::detail
