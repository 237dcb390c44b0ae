#pragma once

#include "formats/series.hpp"

namespace gyre::detail {

// For each format: whether a line belongs to it, and its reader.
bool marks_rew_table(const Line& line);
ParsedCoefficients read_rew_table(Lines lines, std::optional<double> rate);
bool marks_equalizer(const Line& line);
// Also a command with a slip in it, which must not pass for a title.
bool resembles_equalizer(const Line& line);
ParsedCoefficients read_equalizer(Lines lines, std::optional<double> rate,
                                  std::span<const std::uint32_t> speakers);
bool marks_matlab(const Line& line);
ParsedCoefficients read_matlab(Lines lines);
bool marks_named_coefficients(const Line& line);
ParsedCoefficients read_named_coefficients(Lines lines, Lines comments);
// Only beside named coefficients: elsewhere "biquad 1" is a title.
bool marks_minidsp(const Line& line);
ParsedCoefficients read_minidsp(Lines lines);
bool marks_polynomials(const Line& line);
ParsedCoefficients read_polynomials(Lines lines);
// For lists with longer names, such as num and den. Nothing unless there is one of each kind.
std::optional<ParsedCoefficients> read_named_polynomials(Lines lines);
ParsedCoefficients read_table(Lines lines, Lines comments);

}  // namespace gyre::detail
