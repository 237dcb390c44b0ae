#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// C's directives look like comments. Refuses those that change the coefficients on lines `first` to `last`.
void check_directives(Lines comments, std::size_t first, std::size_t last);

// As the declaration of an array may.
bool only_opens_a_brace(const Line& line);

// Whether an #else or an #elif stands between the two lines.
bool are_in_rival_branches(Lines comments, const Line& first, const Line& second);

// For text that need not be C, where "#if" may begin prose, and a #define be a setting.
void check_any_directives(const SplitText& text, Warnings& warnings);

}  // namespace gyre::detail
