#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// C's directives look like comments. Refuses those that change the coefficients on lines `first` to `last`.
void check_directives(Lines comments, std::size_t first, std::size_t last);

// Likewise for lines that need not be C, where "#if" may begin prose.
void check_any_directives(Lines lines, Lines comments);

}  // namespace gyre::detail
