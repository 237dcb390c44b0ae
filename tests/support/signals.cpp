#include "support/signals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gyre::support {

double Random::log_uniform(double low, double high) {
  return std::exp(uniform(std::log(low), std::log(high)));
}

std::vector<double> reference(const Design& design, const std::vector<float>& input) {
  // Where long double is done in software it is too slow, and double is ample for judging float.
  using Real = std::conditional_t<std::numeric_limits<long double>::digits == 64, long double, double>;
  return run_biquads<Real>(design, input);
}

std::vector<double> reference(const Design& design, const std::vector<double>& input) {
  return run_biquads<Extended>(design, input);
}

double snr_db(double signal_energy, double error_energy) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (!std::isfinite(error_energy)) return -infinity;
  return error_energy == 0 ? infinity : 10 * std::log10(signal_energy / error_energy);
}

template <class T>
double measure_snr_db(Filter<T> filter, const std::vector<T>& input, const std::vector<double>& expected,
                      const std::vector<std::size_t>& blocks) {
  // Powers of two scale a reference exactly, so one serves every channel, and a mix-up still shows.
  const std::size_t channels = filter.channels();
  std::vector<T> levels(channels);
  for (std::size_t c = 0; c < channels; ++c)
    levels[c] = std::ldexp(c % 2 == 0 ? T{1} : T{-1}, -static_cast<int>(c / 2 % 19));

  std::vector<T> buffer(channels * *std::ranges::max_element(blocks));
  std::vector<double> errors(channels);
  double energy = 0;
  for (std::size_t start = 0, turn = 0; start < input.size(); ++turn) {
    const std::size_t frames = std::min(blocks[turn % blocks.size()], input.size() - start);
    for (std::size_t f = 0; f < frames; ++f) {
      for (std::size_t c = 0; c < channels; ++c) buffer[f * channels + c] = levels[c] * input[start + f];
    }
    filter.process(interleaved(buffer.data(), channels, frames));
    for (std::size_t f = 0; f < frames; ++f, ++start) {
      energy += expected[start] * expected[start];
      for (std::size_t c = 0; c < channels; ++c) {
        const double error = buffer[f * channels + c] / levels[c] - expected[start];
        errors[c] += error * error;
      }
    }
  }
  double lowest = std::numeric_limits<double>::infinity();
  for (const double error : errors) lowest = std::min(lowest, snr_db(energy, error));
  return lowest;
}

template double measure_snr_db(Filter<float>, const std::vector<float>&, const std::vector<double>&,
                               const std::vector<std::size_t>&);
template double measure_snr_db(Filter<double>, const std::vector<double>&, const std::vector<double>&,
                               const std::vector<std::size_t>&);

}  // namespace gyre::support
