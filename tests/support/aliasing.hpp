#pragma once

#include <vector>

namespace gyre::support {

inline constexpr std::size_t alias_warm_up = 8192;
inline constexpr std::size_t alias_window = 65536;

// The spectrum of the last alias_window samples under a Kaiser window of beta 20, scaled so that the bins of
// a sine of amplitude A sum to A^2.
std::vector<double> power_spectrum(const std::vector<float>& samples);

// The bins within 12 of a frequency, summed.
double power_near(const std::vector<double>& spectrum, double hz, double rate);

// What is left below `limit_hz` once 12 bins each side of DC and of every harmonic are masked.
struct AliasLevel {
  double strongest_db;  // The strongest bin, against the strongest harmonic's.
  double total_db;      // All bins, against all the harmonics'.
};

AliasLevel alias_level(const std::vector<double>& spectrum, double fundamental_hz, double rate,
                       double limit_hz);

}  // namespace gyre::support
