#pragma once

#include <cmath>
#include <complex>

#include "plot/chart.hpp"

namespace gyre::bench {

inline plot::Axis frequency_axis() { return {.label = "Frequency (Hz)", .logarithmic = true}; }

// value(hz), at frequencies spaced by ratio.
template <class Value>
plot::Series over_frequency(std::string name, double from_hz, double to_hz, int steps, Value value) {
  plot::Series series{std::move(name)};
  for (int i = 0; i <= steps; ++i) {
    series.x.push_back(from_hz * std::pow(to_hz / from_hz, static_cast<double>(i) / steps));
    series.y.push_back(value(series.x.back()));
  }
  return series;
}

inline double decibels(std::complex<double> gain) { return 20 * std::log10(std::abs(gain)); }

}  // namespace gyre::bench
