#pragma once

#include <string>

namespace gyre::detail {

// Octave's `save` names each variable in a comment. Where the names matter, as for g or for b and a, this
// turns
// `# name: g` into `g =`.
std::u32string with_octave_names(std::u32string text);

}  // namespace gyre::detail
