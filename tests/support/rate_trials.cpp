#include "support/rate_trials.hpp"

#include <cmath>

#include "kernels/traits.hpp"
#include "support/designs.hpp"
#include "support/trials.hpp"

namespace gyre::support {
namespace {

// Of the power, and of the peak.
double least_margin_db(const std::vector<float>& input, const std::vector<double>& expected,
                       const std::vector<float>& output) {
  const auto sizes = [](const auto& samples) {
    std::pair<double, double> size;
    for (const double x : samples)
      size = {size.first + x * x / static_cast<double>(samples.size()), std::max(size.second, x * x)};
    return size;
  };
  std::vector<double> errors = expected;
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] -= output.at(i);
  const auto [in, out, error] = std::array{sizes(input), sizes(expected), sizes(errors)};
  return std::min(snr_db(std::max(in.first, out.first), error.first),
                  snr_db(std::max(in.second, out.second), error.second));
}

template <template <class> class Changer>
void measure_rate(const Changer<float>& fresh, const Design& design, std::uint64_t seed,
                  const std::vector<std::size_t>& blocks, RateOutcome& outcome) {
  constexpr bool is_down = std::is_same_v<Changer<float>, Decimator<float>>;
  const std::size_t factor = fresh.factor();
  // Leaves the trial as the changer sees it.
  const auto output_of = [&](Trial& trial) {
    Changer<float> changer = fresh;
    if (is_down) {
      if (trial.expected.empty()) trial.expected = trusted_reference(design, trial.input);
      trial.expected = one_in(factor, trial.expected);
      if (trial.starts_steady) changer.start_steady(fan_out(trial.input.data(), fresh.channels(), 1));
    } else {
      trial.input = one_in(factor, trial.input);
      trial.expected = trusted_reference(design, with_zeros(factor, trial.input));
      for (double& sample : trial.expected) sample *= static_cast<double>(factor);
    }
    return one_in(
        fresh.channels(),
        changed(changer, fan_out(trial.input.data(), fresh.channels(), trial.input.size()), blocks));
  };
  outcome.plan = fresh.plan();
  Trial white{noise<float>(frames_to_measure(design), seed), {}};
  const std::vector<float> output = output_of(white);
  outcome.white_db = snr_db(white.expected, output);
  outcome.slow_db = std::numeric_limits<double>::infinity();
  for (const auto make : {constant_trial, offset_trial, brown_trial}) {
    Trial trial = make(design, seed);
    const std::vector<float> slow = output_of(trial);
    outcome.slow_db = std::min(outcome.slow_db, least_margin_db(trial.input, trial.expected, slow));
  }
}

}  // namespace

std::vector<double> run_half_band(const std::vector<double>& coefficients, const std::vector<float>& input) {
  std::array<Design, 2> chains{Design(),
                               Design::from_sos(std::vector<Design::Row>{Design::Row{0, 1, 0, 1, 0, 0}})};
  for (std::size_t k = 0; k < coefficients.size(); ++k)
    chains[k % 2] =
        chains[k % 2] *
        Design::from_sos(std::vector<Design::Row>{Design::Row{coefficients[k], 0, 1, 1, 0, coefficients[k]}});
  std::vector<double> output = reference(chains[0], input);
  std::ranges::transform(output, reference(chains[1], input), output.begin(),
                         [](double a, double b) { return (a + b) / 2; });
  return output;
}

RateOutcome rate_survey(std::uint64_t seed) {
  auto [name, design] = random_design(seed);
  Random random(~seed);
  const auto up_to = [&](double most) { return static_cast<std::size_t>(random.log_uniform(1, most + 1)); };
  const std::size_t factor = 1 + up_to(random.integer(0, 2) == 0 ? max_rate_factor - 1 : 40);
  // Half of the designs are low-passes that suit their factor.
  if (random.integer(0, 1) == 0) {
    const Band band = lowpass(random.uniform(0.2, 0.95));
    const int order = random.integer(1, 14);
    const auto twice = static_cast<double>(2 * factor);
    const std::array families{butterworth(order, band, twice), chebyshev1(order, 0.05, band, twice),
                              chebyshev2(order, 80, band, twice), elliptic(order, 0.1, 100, band, twice),
                              bessel(order, band, twice)};
    const auto family = static_cast<std::size_t>(random.integer(0, 4));
    design = families.at(family);
    name = "low-pass " + std::to_string(family) + " of order " + std::to_string(order);
  }
  const std::vector<Isa> isas = available_isas();
  const Isa isa = isas[static_cast<std::size_t>(random.integer(0, static_cast<int>(isas.size()) - 1))];
  // One more than would run along time.
  const std::size_t in_lanes =
      std::max<std::size_t>(kernels::most_time_channels(kernels::traits_of(isa).width(sizeof(float))) + 1, 3);
  const std::size_t channels = random.integer(0, 1) == 0 ? 1 : in_lanes;
  const FilterOptions options{.min_snr_db = random.integer(0, 3) == 0 ? random.uniform(110, 140) : 110,
                              .isa = isa};
  const std::vector<std::size_t> blocks{up_to(4), up_to(100), up_to(2000)};
  RateOutcome outcome{seed,
                      name + (seed % 2 == 0 ? ", down by " : ", up by ") + std::to_string(factor),
                      {},
                      options.min_snr_db};
  if (seed % 2 == 0) {
    measure_rate(Decimator<float>(design, factor, channels, options), design, seed, blocks, outcome);
  } else {
    measure_rate(Interpolator<float>(design, factor, channels, options), design, seed, blocks, outcome);
  }
  return outcome;
}

}  // namespace gyre::support
