#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <span>
#include <stdexcept>
#include <vector>

#include <gyre/gyre.hpp>

#include "base/double_double.hpp"

namespace gyre::support {

using detail::DoubleDouble;
using detail::Extended;

// The length over which an SNR is defined.
inline constexpr std::size_t snr_frames = 480000;

// Seeded, and the same with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  double log_uniform(double low, double high);
  int integer(int low, int high) {
    return low + static_cast<int>(engine_() % static_cast<std::uint64_t>(high - low + 1));
  }

 private:
  std::mt19937_64 engine_;
};

// Uniform between -1 and 1.
template <class T>
std::vector<T> noise(std::size_t count, std::uint64_t seed = 1) {
  Random random(seed);
  std::vector<T> samples(count);
  for (T& sample : samples) sample = static_cast<T>(random.uniform(-1, 1));
  return samples;
}

// The design's rows as a plain cascade of transposed direct-form biquads, in the arithmetic of Real.
template <class Real, class T>
std::vector<double> run_biquads(const Design& design, const std::vector<T>& input) {
  std::vector<Real> signal(input.begin(), input.end());
  for (const Design::Row& row : design.sos()) {
    const auto c = [&](std::size_t i) { return static_cast<Real>(row[i]); };
    Real s1 = 0;
    Real s2 = 0;
    for (Real& x : signal) {
      const Real y = c(0) * x + s1;
      s1 = c(1) * x - c(4) * y + s2;
      s2 = c(2) * x - c(5) * y;
      x = y;
    }
  }
  std::vector<double> output(signal.size());
  for (std::size_t i = 0; i < output.size(); ++i) output[i] = static_cast<double>(signal[i]);
  return output;
}

// What every output is compared with: biquads in more than double precision.
std::vector<double> reference(const Design& design, const std::vector<float>& input);
std::vector<double> reference(const Design& design, const std::vector<double>& input);

// As std::max(), which would drop a NaN, and so pass a test.
template <class T>
T worse(T so_far, T next) {
  return std::isnan(so_far) || next <= so_far ? so_far : next;
}

// Minus infinity if the output is not finite.
double snr_db(double signal_energy, double error_energy);

template <class Expected, class Actual>
double snr_db(const std::vector<Expected>& expected, const std::vector<Actual>& actual) {
  if (actual.size() != expected.size()) throw std::length_error("the signals differ in length");
  double signal = 0;
  double error = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    const auto wanted = static_cast<double>(expected[i]);
    const double difference = static_cast<double>(actual[i]) - wanted;
    signal += wanted * wanted;
    error += difference * difference;
  }
  return snr_db(signal, error);
}

template <class T>
std::vector<std::remove_const_t<T>> channel_of(BufferView<T> view, std::size_t channel) {
  std::vector<std::remove_const_t<T>> samples(view.frames());
  for (std::size_t f = 0; f < samples.size(); ++f) samples[f] = view(channel, f);
  return samples;
}

// The lowest SNR of any channel, when each gets `input` at its own level, in blocks whose sizes repeat
// `blocks`.
template <class T>
double measure_snr_db(Filter<T> filter, const std::vector<T>& input, const std::vector<double>& expected,
                      const std::vector<std::size_t>& blocks = {512});

}  // namespace gyre::support
