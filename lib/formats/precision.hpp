#pragma once

#include <gyre/design.hpp>

#include "formats/numbers.hpp"

// How far the response of `design`, which is b / a, may be from the one that was meant, as a fraction.
namespace gyre::detail {

// If each coefficient of `a` is off by the last place of a double.
double doubt_from_double(const Design& design, Numbers a);

// If each coefficient was rounded to the digits that were printed. It is 0 for numbers that look exact.
double doubt_from_printing(const Design& design, Numbers b, Numbers a);

// The same for a factor. One or two decimals look chosen; more are what a fixed format leaves of a small
// gain.
double doubt_from_printing(const Number& gain);

}  // namespace gyre::detail
