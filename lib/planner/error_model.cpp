#include "planner/error_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "planner/look_ahead.hpp"

namespace gyre::detail {
namespace {

template <class Real>
constexpr double unit_roundoff = std::numeric_limits<Real>::epsilon() / 2;

// The variance of one rounding over (value * unit roundoff)^2, for mantissas spread evenly in the logarithm.
constexpr double rounding_variance = 0.18;

// A float stage that carries a gain beyond 2^+-50 risks coefficients outside the range of float.
constexpr double float_gain_range = 50;

double square(double value) { return value * value; }

template <class Real>
std::array<double, 4> step_error(const Step& step, std::size_t length) {
  const auto error = [&](Wide exact, Wide floor) {
    return square(
        static_cast<double>(std::abs(static_cast<Real>(exact) - exact) / static_cast<Wide>(length) + floor));
  };
  // The pole itself is known only to the precision of Wide.
  constexpr Wide floor = std::numeric_limits<Wide>::epsilon();
  const Matrix2& m = step.increment;
  return {error(m.m00, floor), error(m.m01, floor * std::sqrt(std::abs(m.m01))), error(m.m10, 0),
          error(m.m11, floor)};
}

// A section in double, which is enough to estimate with.
struct Coefficients {
  explicit Coefficients(const Section& section)
      : a00(static_cast<double>(section.a.m00)),
        a01(static_cast<double>(section.a.m01)),
        a11(static_cast<double>(section.a.m11)),
        c0(static_cast<double>(section.c.first)),
        c1(static_cast<double>(section.c.second)),
        anchor(static_cast<double>(anchored(section.a).anchor)) {}

  double a00, a01, a11, c0, c1, anchor;
};

// Integrals over frequency for one section. "State" is a state's power, and "reach" the power gain from an
// error in a state to the filter's output.
struct SectionSums {
  std::array<double, 2> state{};
  std::array<double, 2> reach{};
  std::array<double, 2> heard{};  // A state's power, weighted by the gain of the later stages.
  std::array<double, 4> drift{};  // The output's change for an error in each entry of A.
  std::array<double, 2> bend{};   // The power of a state's second difference.
  std::array<double, 2> peak_reach{};
  double partial_sum = 0;  // The power of the stage's output, with the sections so far.
};

// The first three hold the grid's weights, and `through` is input times onward.
struct Weights {
  Curve input;
  Curve onward;
  Curve through;
  const Curve& onward_gain;
};

SectionSums integrate(const Coefficients& s, const Grid& grid, const Weights& weights, Curve& sum_real,
                      Curve& sum_imag) {
  SectionSums sums;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const double y = grid.sine[i];
    const double x0 = grid.cosine[i] - s.a00;
    const double x1 = grid.cosine[i] - s.a11;
    const double bottom_real = x0 * x1 - (y * y + s.a01);
    const double bottom_imag = y * (x0 + x1);
    const double top_real = s.c0 * x1 + s.c1;
    const double top_imag = s.c0 * y;

    const double state1 = 1 / (square(bottom_real) + square(bottom_imag) + 1e-64);
    const double state0 = (x1 * x1 + y * y) * state1;
    const double reach0 = (square(top_real) + square(top_imag)) * state1;
    const double reach1 = (square(s.c0 * s.a01 + s.c1 * x0) + square(s.c1 * y)) * state1;
    const double heard0 = state0 * weights.through[i];
    const double heard1 = state1 * weights.through[i];
    sum_real[i] += (top_real * bottom_real + top_imag * bottom_imag) * state1;
    sum_imag[i] += (top_imag * bottom_real - top_real * bottom_imag) * state1;

    sums.state[0] += state0 * weights.input[i];
    sums.state[1] += state1 * weights.input[i];
    sums.reach[0] += reach0 * weights.onward[i];
    sums.reach[1] += reach1 * weights.onward[i];
    sums.heard[0] += heard0;
    sums.heard[1] += heard1;
    sums.drift[0] += reach0 * heard0;
    sums.drift[1] += reach0 * heard1;
    sums.drift[2] += reach1 * heard0;
    sums.drift[3] += reach1 * heard1;
    sums.bend[0] += state0 * weights.input[i] * square(y * y);
    sums.bend[1] += state1 * weights.input[i] * square(y * y);
    sums.peak_reach[0] = std::max(sums.peak_reach[0], reach0 * weights.onward_gain[i]);
    sums.peak_reach[1] = std::max(sums.peak_reach[1], reach1 * weights.onward_gain[i]);
    sums.partial_sum += (square(sum_real[i]) + square(sum_imag[i])) * weights.input[i];
  }
  return sums;
}

// The output power from rounding the state update, in roundings: the sum, and the terms of the increment.
double update_noise(const Coefficients& s, const SectionSums& sums, double input_power,
                    double roundings_per_term) {
  const double terms0 =
      input_power + square(s.a00 - s.anchor) * sums.state[0] + square(s.a01) * sums.state[1];
  const double terms1 = sums.state[0] + square(s.a11 - s.anchor) * sums.state[1];
  return (sums.state[0] + roundings_per_term * terms0) * sums.reach[0] +
         (sums.state[1] + roundings_per_term * terms1) * sums.reach[1];
}

// Roundings are independent only while a state's increment changes by more than its last place from one
// sample to the next. A smoother float state repeats its error for a while, and the repeats add in amplitude.
double repeated_noise(const SectionSums& sums) {
  double noise = 0;
  for (std::size_t k = 0; k < 2; ++k) {
    const double repeats = 4 * unit_roundoff<float> * std::sqrt(sums.state[k] / sums.bend[k]);
    noise += sums.state[k] * std::min(sums.reach[k] * repeats, sums.peak_reach[k]);
  }
  return noise;
}

// Rounded coefficients move the poles. The diagonal's two errors are equal, as are the effects of the other
// two.
double drift_noise(const SectionSums& sums, std::span<const std::array<double, 4>> steps) {
  double worst = 0;
  for (const auto& error : steps) {
    double power = 0;
    for (std::size_t i = 0; i < error.size(); ++i) power += 2 * error[i] * sums.drift[i];
    worst = std::max(worst, power);
  }
  return worst;
}

// The gain of the later stages, as an amplitude.
struct Onward {
  double at_dc;
  double at_pole;
  double peak;
};

// On a constant input of 1, in unit roundoffs. A state stalls once its increment is below half its last
// place. It may instead keep ringing, in the dead band of the second state or driven by the rounding of the
// first. The output's rounding repeats with the step, and that can find any later resonance.
double settled_error(const Coefficients& s, const SectionSums& sums, const Onward& onward) {
  const double bottom = std::abs((1 - s.a00) * (1 - s.a11) - s.a01) + 1e-32;
  const double state0 = std::abs(1 - s.a11) / bottom;
  const double state1 = 1 / bottom;
  const double reach0 = std::abs(s.c0 * (1 - s.a11) + s.c1) / bottom;
  const double reach1 = std::abs(s.c0 * s.a01 + s.c1 * (1 - s.a00)) / bottom;
  const double stall = (reach0 * (state0 + 2) + reach1 * (state1 + 2 * state0)) * onward.at_dc;
  const double dead_band = s.a01 == 0 ? 0 : std::abs(s.c0) * state1 * onward.at_pole;
  const double driven = (state0 + 4) * std::sqrt(sums.peak_reach[0]);
  return std::max({stall, dead_band, driven}) +
         2 * (std::abs(s.c0) * state0 + std::abs(s.c1) * state1) * onward.peak;
}

double or_infinity(double value) {
  return std::isfinite(value) ? value : std::numeric_limits<double>::infinity();
}

Curve power_of(const Curve& log, double log_scale) {
  Curve power(log.size());
  for (std::size_t i = 0; i < log.size(); ++i)
    power[i] = std::exp2(std::clamp(log[i] + log_scale, -300.0, 600.0));
  return power;
}

}  // namespace

ErrorModel::ErrorModel(const FactoredDesign& design, const CostModel& costs)
    : design_(design), costs_(costs), grid_(design.factors), total_(grid_.size()) {
  for (const Factor& factor : design.factors) {
    FactorFacts& facts = facts_.emplace_back();
    facts.log_power = log_power(factor, grid_);
    add_to(total_, facts.log_power);
    const LookAhead table = look_ahead({state_matrix(factor), {}}, costs.longest_step());
    for (std::size_t n = 0; n < table.steps.size(); ++n) {
      facts.in_f32.push_back(step_error<float>(table.steps[n], n + 1));
      facts.in_f64.push_back(step_error<double>(table.steps[n], n + 1));
    }
    facts.copies = static_cast<double>(std::ranges::count_if(design.factors, [&](const Factor& other) {
      return std::norm(other.poles[1] - factor.poles[1]) <= 1e-14L * std::norm(1.0L - factor.poles[1]);
    }));
  }
  const double log2_gain =
      design.gain.exponent + std::log2(std::abs(static_cast<double>(design.gain.mantissa)));
  log2_peak_gain_ = log2_gain + peak(total_) / 2;
  log2_rms_gain_ = log2_peak_gain_ + std::log2(dot(relative_power(total_), grid_.weight)) / 2;
  dc_gain_ = std::exp2(log2_gain + total_[0] / 2);
}

std::vector<RatedStage> ErrorModel::rate(const std::vector<Group>& groups) const {
  std::vector<Curve> curves(groups.size(), Curve(grid_.size()));
  for (std::size_t i = 0; i < groups.size(); ++i) {
    for (const std::size_t member : groups[i]) add_to(curves[i], facts_[member].log_power);
  }

  // Every stage is rated as if the whole filter peaked near 1; the last then takes the true gain.
  const auto exponent_for = [](const Curve& log) { return -static_cast<int>(std::lround(peak(log) / 2)); };
  const int total_exponent = exponent_for(total_);
  const double output_power = dot(power_of(total_, 2.0 * total_exponent), grid_.weight);
  const Wide true_gain = std::ldexp(design_.gain.mantissa, design_.gain.exponent - total_exponent);

  std::vector<RatedStage> stages;
  Curve before(grid_.size());
  Curve after = total_;
  Curve input(grid_.size(), 1);
  int exponent = 0;
  for (const std::size_t index : quietest_order(curves, grid_)) {
    add_to(before, curves[index]);
    add_to(after, curves[index], -1);
    const int next_exponent = stages.size() + 1 == groups.size() ? total_exponent : exponent_for(before);
    std::vector<Factor> factors;
    for (const std::size_t member : groups[index]) factors.push_back(design_.factors[member]);

    RatedStage& stage = stages.emplace_back();
    stage.members = groups[index];
    stage.bank = partial_fractions(factors, std::ldexp(1.0L, next_exponent - exponent));
    Curve output = power_of(before, 2.0 * next_exponent);
    rate_stage(stage, input, power_of(after, 2.0 * (total_exponent - next_exponent)), output);
    for (RoundingError* error : {&stage.in_f32, &stage.in_f64, &stage.narrowing}) {
      *error = {or_infinity(error->noise / output_power),
                or_infinity(static_cast<double>(error->settled * std::abs(true_gain)))};
    }
    input = std::move(output);
    exponent = next_exponent;
  }

  RatedStage& last = stages.back();
  last.bank.direct *= true_gain;
  for (Section& section : last.bank.sections) section.c = section.c * Matrix2::diagonal(true_gain);
  if (std::abs(log2_peak_gain_) > float_gain_range)
    last.in_f32.noise = std::numeric_limits<double>::infinity();
  return stages;
}

void ErrorModel::rate_stage(RatedStage& stage, const Curve& input, const Curve& onward,
                            const Curve& output) const {
  Weights weights{weighted(input, grid_), weighted(onward, grid_), {}, onward};
  weights.through = weights.input;
  for (std::size_t i = 0; i < grid_.size(); ++i) weights.through[i] *= onward[i];
  const double input_power = dot(input, grid_.weight);
  const double input_peak = peak(input);
  const double white_gain = dot(onward, grid_.weight);
  const double heard_input = dot(weights.input, onward);
  const double per_product = costs_.fused ? 1 : 2;
  const double onward_at_dc = std::sqrt(onward[0]);
  const double onward_peak = std::sqrt(peak(onward));

  // The inputs of a step reach its outputs through the first samples of the impulse response.
  double taps_power = 0;
  for (const Wide tap : impulse_response(stage.bank, costs_.longest_step()))
    taps_power += square(static_cast<double>(tap));
  const auto direct = static_cast<double>(stage.bank.direct);
  const double copies = stage.members.empty() ? 1 : facts_[stage.members.front()].copies;

  double roundings = taps_power * (2 * per_product * input_power * white_gain + 2 * copies * heard_input);
  double repeated = 0;
  double drift_f32 = 0;
  double drift_f64 = 0;
  double settled = 2 * std::abs(direct) * onward_peak;
  Curve sum_real(grid_.size(), direct);
  Curve sum_imag(grid_.size());
  for (std::size_t k = 0; k < stage.members.size(); ++k) {
    const FactorFacts& facts = facts_[stage.members[k]];
    const Coefficients s(stage.bank.sections[k]);
    const SectionSums sums = integrate(s, grid_, weights, sum_real, sum_imag);
    const double terms = square(s.c0) * sums.state[0] + square(s.c1) * sums.state[1];
    const double heard_terms = square(s.c0) * sums.heard[0] + square(s.c1) * sums.heard[1];
    roundings += update_noise(s, sums, input_power, 1 + per_product) +
                 (2 * sums.partial_sum + per_product * terms) * white_gain + 3 * facts.copies * heard_terms;
    // Rounded gains vary along a step, which copies the signal to other frequencies. These terms allow for
    // part of a copy landing on the highest peak.
    const double stray_input = std::min(input_power * sums.peak_reach[0], input_peak * sums.reach[0]);
    roundings += (terms * square(onward_peak) + stray_input) / 4;
    repeated += repeated_noise(sums);
    drift_f32 += facts.copies * drift_noise(sums, facts.in_f32);
    drift_f64 += facts.copies * drift_noise(sums, facts.in_f64);
    const std::size_t at_pole = grid_.index_near(std::atan2(std::sqrt(-s.a01), s.a11));
    settled += settled_error(s, sums, {onward_at_dc, std::sqrt(onward[at_pole]), onward_peak});
  }
  roundings *= rounding_variance;
  settled *= std::sqrt(input[0]);

  constexpr double u32 = unit_roundoff<float>;
  constexpr double u64 = unit_roundoff<double>;
  stage.in_f32 = {(roundings + rounding_variance * repeated) * u32 * u32 + drift_f32, settled * u32};
  stage.in_f64 = {roundings * u64 * u64 + drift_f64, settled * u64};
  stage.narrowing = {rounding_variance * u32 * u32 * dot(output, grid_.weight) * white_gain,
                     u32 * std::sqrt(output[0]) * onward_at_dc};
}

}  // namespace gyre::detail
