#pragma once

#include <gyre/compare.hpp>

#include "compare/simulator.hpp"

namespace gyre::detail {

// The test signals and the true outputs, and the measurement of a filter against them.
class Bench {
 public:
  Bench(const Design& design, std::span<const double> own_input);

  std::span<const double> input() const { return input_; }

  // The axes, and the design's own curves.
  void describe(Comparison& comparison, double rate) const;
  void measure(Simulator& filter, ComparisonCell& cell) const;

 private:
  std::vector<double> impulse_response_of(Simulator& filter, double runaway) const;
  static std::vector<double> power_response(std::vector<double> impulse_response);
  std::vector<double> at_plotted_bins(const std::vector<double>& power) const;
  std::vector<double> at_plotted_frames(const std::vector<double>& impulse_response) const;
  std::vector<double> error_spectrum(const std::vector<double>& output) const;
  double stopband_floor_db(const std::vector<double>& power) const;
  double limit_cycle(const std::vector<double>& tail) const;

  std::size_t length_;  // Of an impulse response: a power of two.
  std::vector<double> input_;
  std::vector<double> output_;
  std::vector<double> tail_;  // The output after the input stops.
  std::vector<double> impulse_response_;
  std::vector<double> power_;
  double peak_power_ = 0;
  double stop_level_ = 0;  // The stop band is where power_ is at most this.
  std::vector<std::size_t> plotted_bins_;
  std::vector<std::size_t> plotted_frames_;
};

}  // namespace gyre::detail
