#pragma once

#include "formats/series.hpp"

namespace gyre::detail {

using Lines = std::span<const Line>;

// For each format: whether a line can only belong to it, and its reader.
bool marks_equalizer(const Line& line);
ParsedCoefficients read_equalizer(Lines lines, std::optional<double> rate);
bool marks_matlab(const Line& line);
ParsedCoefficients read_matlab(Lines lines);
bool marks_minidsp(const Line& line);
ParsedCoefficients read_minidsp(Lines lines);
bool marks_polynomials(const Line& line);
ParsedCoefficients read_polynomials(Lines lines);
ParsedCoefficients read_table(Lines lines);

}  // namespace gyre::detail
