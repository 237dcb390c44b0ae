// What the names in a file say about its numbers. Every format asks here.
#pragma once

#include <array>

#include "formats/lines.hpp"

namespace gyre::detail {

// The coefficients of a section, in the order of a row.
inline constexpr std::array<std::string_view, 6> column_names{"b0", "b1", "b2", "a0", "a1", "a2"};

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

// As "# a, b" and "denominator, then numerator" do.
bool names_a_before_b(const Line& line);

// Such as b0, a_1 or -a2.
bool is_coefficient_name(std::string_view name);

// A word that may stand before a name in C.
bool is_c_type(std::string_view word);

// Of a setting, as opposed to a coefficient.
bool is_unit(std::string_view word);

// The longest run of names such as b0 and -a1, if it has four or more, with a space after each.
std::string listed_coefficients(std::string_view text);

}  // namespace gyre::detail
