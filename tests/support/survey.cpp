#include "support/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "kernels/traits.hpp"
#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::support {
namespace {

// The frequency of the pole around which the error on white noise is densest, beside the larger of the input
// and the output.
double worst_frequency(const Design& design, Filter<float> filter, const Trial& white) {
  const std::size_t frames = std::min<std::size_t>(white.input.size(), 1U << 16U);
  const std::size_t channels = filter.channels();
  std::vector<float> output(frames * channels);
  filter.process(fan_out(white.input.data(), channels, frames), interleaved(output.data(), channels, frames));
  std::pair<double, double> worst{-1, 0};
  for (const std::complex<double> pole : design.poles()) {
    if (pole.imag() < 0) continue;
    double real = 0;
    double imaginary = 0;
    double energy = 0;
    const double radius = std::min(std::abs(pole), 1 - 1 / static_cast<double>(frames));
    const std::complex<double> turn = std::polar(radius, std::arg(pole));
    for (std::size_t f = 0; f < frames; ++f) {
      const double error = output[f * channels] - white.expected[f];
      const double next = turn.real() * real - turn.imag() * imaginary + error;
      imaginary = turn.real() * imaginary + turn.imag() * std::exchange(real, next);
      energy += real * real + imaginary * imaginary;
    }
    const double frequency = std::abs(std::arg(pole)) / (2 * std::numbers::pi);
    const double size = std::max(1.0, std::norm(design.response(frequency, 1)));
    worst = std::max(worst, {energy * (1 - radius * radius) / size, frequency});
  }
  return worst.second;
}

bool float_will_do(const Design& design, std::size_t channels, FilterOptions options) try {
  options.state = Precision::f32;
  return Filter<float>(design, channels, options).plan().predicted_offset_snr_db >= options.min_snr_db;
} catch (const Error&) {
  return false;
}

}  // namespace

Outcome survey(std::uint64_t seed) {
  const auto [name, design] = random_design(seed);
  Random random(~seed);
  const std::vector<Isa> isas = available_isas();
  const Isa isa = isas[static_cast<std::size_t>(random.integer(0, static_cast<int>(isas.size()) - 1))];
  // One channel runs along time, and a whole vector of them in lanes.
  const std::size_t vector = kernels::traits_of(isa).width(sizeof(float));
  const std::size_t channels = isa == Isa::scalar || random.integer(0, 1) == 0 ? 1 : vector;
  const FilterOptions options{.min_snr_db = seed % 4 == 3 ? random.uniform(110, 140) : 110, .isa = isa};
  const Filter<float> filter(design, channels, options);
  Outcome outcome{seed, name, filter.plan(), options.min_snr_db, !float_will_do(design, channels, options)};

  Trial white{noise<float>(frames_to_measure(design), seed), {}};
  white.expected = trusted_reference(design, white.input);
  const auto snr_in = [&](std::size_t block) {
    return measure_snr_db(filter, white.input, white.expected, {block});
  };
  const std::array<std::size_t, 3> blocks{1, static_cast<std::size_t>(random.integer(2, 15)), 512};
  outcome.lowest_db = std::min({snr_in(blocks[0]), snr_in(blocks[1]), snr_in(blocks[2])});

  const std::array trials{constant_trial(design, seed), offset_trial(design, seed), brown_trial(design, seed),
                          tone_trial(design, worst_frequency(design, filter, white))};
  outcome.block = blocks[seed % 3];
  const std::vector<Margin> margins = measure_margins(filter, trials, outcome.block);
  outcome.constant = margins[0];
  outcome.offset = margins[1];
  outcome.brown = margins[2];
  outcome.tone = margins[3];
  return outcome;
}

}  // namespace gyre::support
