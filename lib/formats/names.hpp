// What the names in a file say about its numbers. Every format asks here.
#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// Such as g, G_lp, k, sos_gain or ScaleValues.
bool is_gain_name(std::string_view name);

// Whether the text begins with `g =`, the one gain that a table applies.
bool assigns_g(std::string_view text);

// A line that only gives a gain is certain. Among other words, it may be a setting that the sections include.
enum class StatedGain { none, possible, certain };
StatedGain stated_gain(const Line& line);
[[noreturn]] void refuse_gain(const Line& line);

// 'b' for b, num, numerator or b_low; 'a' for a, den, denominator or a_low; otherwise 0.
char polynomial_named(std::string_view name);

// The longest run of names such as b0 and -a1, if it has four or more, with a space after each.
std::string listed_coefficients(std::string_view text);

}  // namespace gyre::detail
