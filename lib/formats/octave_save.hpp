#pragma once

#include "formats/encoding.hpp"

namespace gyre::detail {

// Octave's `save` names each variable in a comment. Where the names matter, as for g or for b and a, this
// turns `# name: g` into `g =`.
DecodedText with_octave_names(DecodedText text);

}  // namespace gyre::detail
