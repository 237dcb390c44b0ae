#include "support/trials.hpp"

#include <cmath>
#include <numbers>

#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::support {
namespace {

using std::numbers::pi;

// Twelve time constants of the slowest pole, within reason.
std::size_t frames_to_settle(const Design& design) {
  double radius = 0;
  for (const std::complex<double> pole : design.poles()) radius = std::max(radius, std::abs(pole));
  return static_cast<std::size_t>(std::clamp(12 / (1 - radius), 30000.0, double{snr_frames}));
}

float random_level(Random& random) { return static_cast<float>(random.log_uniform(0.01, 30000)); }

class Tally {
 public:
  void add(double input, double expected, double output) {
    const std::array values{input, expected, output - expected};
    for (std::size_t i = 0; i < values.size(); ++i) {
      energy_[i] += values[i] * values[i];
      peak_[i] = std::max(peak_[i], values[i] * values[i]);
    }
  }

  Margin margin() const {
    const auto ratio_db = [](const auto& sizes) { return snr_db(std::max(sizes[0], sizes[1]), sizes[2]); };
    return {ratio_db(energy_), ratio_db(peak_)};
  }

 private:
  std::array<double, 3> energy_{};
  std::array<double, 3> peak_{};
};

// At most one trial for each channel.
void measure_side_by_side(Filter<float> filter, std::span<const Trial> trials, std::size_t block,
                          std::vector<Margin>& margins) {
  const std::size_t channels = filter.channels();
  std::vector<float> buffer(channels * block);
  std::size_t longest = 0;
  for (std::size_t c = 0; c < trials.size(); ++c) {
    longest = std::max(longest, trials[c].input.size());
    if (trials[c].starts_steady) buffer[c] = trials[c].input[0];
  }
  filter.start_steady(interleaved(buffer.data(), channels, 1));
  std::vector<Tally> tallies(trials.size());
  for (std::size_t start = 0; start < longest; start += block) {
    const auto for_each_sample = [&](auto visit) {
      for (std::size_t c = 0; c < trials.size(); ++c) {
        for (std::size_t f = start; f < std::min(start + block, trials[c].input.size()); ++f)
          visit(c, f, buffer[(f - start) * channels + c]);
      }
    };
    std::ranges::fill(buffer, 0.0F);
    for_each_sample([&](std::size_t c, std::size_t f, float& sample) { sample = trials[c].input[f]; });
    filter.process(interleaved(buffer.data(), channels, block));
    for_each_sample([&](std::size_t c, std::size_t f, float sample) {
      tallies[c].add(trials[c].input[f], trials[c].expected[f], sample);
    });
  }
  for (const Tally& tally : tallies) margins.push_back(tally.margin());
}

// Biquads in double, and how far their error is below their output or `least_energy`. A second run at another
// level rounds differently, and so shows that.
template <class T>
std::pair<std::vector<double>, double> run_twice(const Design& design, const std::vector<T>& input,
                                                 double least_energy) {
  using Pair = double __attribute__((vector_size(16)));
  constexpr double other_level = 0.7390851332151607;
  const std::vector<Design::Row> rows = design.sos();
  std::vector<std::array<Pair, 2>> states(rows.size());
  std::vector<double> output(input.size());
  double energy = 0;
  double error = 0;
  for (std::size_t f = 0; f < input.size(); ++f) {
    Pair x{input[f], input[f] * other_level};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Pair y = rows[i][0] * x + states[i][0];
      states[i] = {rows[i][1] * x + states[i][1] - rows[i][4] * y, rows[i][2] * x - rows[i][5] * y};
      x = y;
    }
    output[f] = x[0];
    energy += x[0] * x[0];
    error += (x[0] * other_level - x[1]) * (x[0] * other_level - x[1]);
  }
  return {std::move(output), snr_db(std::max(energy, least_energy), error)};
}

// In the quickest arithmetic that is good to about 170 dB. Extended is at least 66 dB better than double.
template <class T>
std::vector<double> trusted(const Design& design, const std::vector<T>& input, double least_energy) {
  auto [output, good_to_db] = run_twice(design, input, least_energy);
  if (good_to_db > 175) return std::move(output);
  return good_to_db > 105 ? run_biquads<Extended>(design, input) : run_biquads<DoubleDouble>(design, input);
}

Trial from_rest(const Design& design, std::vector<float> input) {
  double energy = 0;
  for (const double sample : input) energy += sample * sample;
  std::vector<double> expected = trusted(design, input, energy);
  return {std::move(input), std::move(expected)};
}

}  // namespace

std::vector<double> trusted_reference(const Design& design, const std::vector<float>& input) {
  return trusted(design, input, 0);
}

Trial constant_trial(const Design& design, std::uint64_t seed) {
  Random random(seed);
  return from_rest(design, std::vector<float>(frames_to_settle(design), random_level(random)));
}

Trial offset_trial(const Design& design, std::uint64_t seed) {
  Random random(seed + 1);
  const std::size_t frames = frames_to_settle(design);
  const double level = random_level(random);
  const double swing = level * random.log_uniform(1e-6, 1e-2);
  const double hiss = random.integer(0, 1) * swing / 4;
  const double speed = 2 * pi * random.log_uniform(0.5, 100) / static_cast<double>(frames);
  Trial trial{std::vector<float>(frames, static_cast<float>(level)), {}, true};
  std::vector<double> movement(frames);
  for (std::size_t f = frames / 8, n = 0; f < frames; ++f, ++n) {
    trial.input[f] = static_cast<float>(level + swing * std::sin(speed * static_cast<double>(n)) +
                                        hiss * random.uniform(-1, 1));
    movement[f] = trial.input[f] - level;
  }
  long double settled = level;
  for (const Design::Row& row : design.sos())
    settled *= (0.0L + row[0] + row[1] + row[2]) / (0.0L + row[3] + row[4] + row[5]);
  trial.expected = trusted(design, movement, level * level * static_cast<double>(frames));
  for (double& sample : trial.expected) sample += static_cast<double>(settled);
  return trial;
}

Trial brown_trial(const Design& design, std::uint64_t seed) {
  std::vector<float> input;
  double position = 0;
  for (const double step : noise<double>(frames_to_settle(design), seed))
    input.push_back(static_cast<float>(position += step));
  return from_rest(design, std::move(input));
}

Trial tone_trial(const Design& design, double frequency) {
  std::vector<float> input(frames_to_settle(design));
  for (std::size_t f = 0; f < input.size(); ++f)
    input[f] = static_cast<float>(std::cos(2 * pi * frequency * static_cast<double>(f)));
  return from_rest(design, std::move(input));
}

std::vector<Margin> measure_margins(const Filter<float>& filter, std::span<const Trial> trials,
                                    std::size_t block) {
  std::vector<Margin> margins;
  while (margins.size() < trials.size()) {
    const std::size_t count = std::min(filter.channels(), trials.size() - margins.size());
    measure_side_by_side(filter, trials.subspan(margins.size(), count), block, margins);
  }
  return margins;
}

}  // namespace gyre::support
