#include "support/survey.hpp"

#include <algorithm>
#include <cmath>

#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::support {
namespace {

// Rows in a random order can ruin biquads in long double too. Double shows when: it is 66 dB worse.
std::vector<double> trusted_reference(const Design& design, const std::vector<float>& input) {
#if defined(__x86_64__)
  using Quad = __float128;
#else
  using Quad = long double;
#endif
  std::vector<double> expected = reference(design, input);
  return snr_db(expected, run_biquads<double>(design, input)) > 110 ? expected
                                                                    : run_biquads<Quad>(design, input);
}

}  // namespace

double settled_error_db(const Design& design, Filter<float> filter, std::size_t frames, std::size_t block) {
  constexpr float level = 0.7F;
  const std::vector<double> expected = trusted_reference(design, std::vector<float>(frames, level));
  const auto [low, high] = std::ranges::minmax(std::span(expected).subspan(frames / 4 * 3));
  if (high - low > level) return std::numeric_limits<double>::infinity();
  const std::vector<float> input(block, level);
  std::vector<float> output(block * filter.channels());
  double worst = 0;
  for (std::size_t start = 0; start + block <= frames; start += block) {
    filter.process(fan_out(input.data(), filter.channels(), block),
                   interleaved(output.data(), filter.channels(), block));
    for (std::size_t f = 0; f < block && start >= frames / 4 * 3; ++f) {
      const double wanted = expected[start + f];
      const double error = std::abs(output[f * filter.channels()] - wanted);
      if (!(error <= 0x1p-22 * std::abs(wanted))) worst = std::max(error, worst);
    }
  }
  return -20 * std::log10(worst / level);
}

Outcome survey(std::uint64_t seed) {
  const auto [name, design] = random_design(seed);
  Random random(~seed);
  const std::vector<Isa> isas = available_isas();
  const Isa isa = isas[static_cast<std::size_t>(random.integer(0, static_cast<int>(isas.size()) - 1))];
  // One channel runs along time, and a whole vector of them in lanes.
  const std::size_t vector = isa == Isa::avx512 ? 16 : (isa == Isa::avx2 ? 8 : 4);
  const std::size_t channels = isa == Isa::scalar || random.integer(0, 1) == 0 ? 1 : vector;
  const double target_db = seed % 4 == 3 ? random.uniform(110, 140) : 110;
  const Filter<float> filter(design, channels, {.min_snr_db = target_db, .isa = isa});

  const std::size_t frames = frames_to_measure(design);
  const std::vector<float> input = noise<float>(frames, seed);
  const std::vector<double> expected = trusted_reference(design, input);
  Outcome outcome{name, filter.plan(), target_db, measure_snr_db(filter, input, expected), 0, 0};
  const auto ragged = static_cast<std::size_t>(random.integer(2, 15));
  outcome.lowest_db = std::min({outcome.long_blocks_db, measure_snr_db(filter, input, expected, {1}),
                                measure_snr_db(filter, input, expected, {ragged})});
  outcome.settled_db = settled_error_db(design, filter, frames, seed % 2 == 0 ? 1 : 512);
  return outcome;
}

}  // namespace gyre::support
