#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// C's directives look like comments. Refuses those that change the coefficients on lines `first` to `last`.
void check_directives(Lines comments, std::size_t first, std::size_t last);

}  // namespace gyre::detail
