#include "planner/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "kernels/lane_filter.hpp"
#include "planner/look_ahead.hpp"

namespace gyre::detail {
namespace {

// Roundings of a plain float state for each frame. The worst call is a whole step and then a short one.
constexpr double plain_roundings = 2.0 / (kernels::lane_step + 1);
// And of a remainder: the time kernel rounds one twice in a step.
constexpr double remainder_roundings = 2.0 / kernels::lane_step;

// On an offset that moves by only a few last places, the roundings follow that movement, or the filter's own
// ringing. These shares of their power are taken to land on the highest peak. They are fitted to the survey.
constexpr double outputs_on_peak = 0.15;
constexpr double updates_on_peak = 0.05;

// A moved pole's error is a filtered copy of the signal, so on slow signals its peaks stand lower than those
// of noise, for which the error model allows.
constexpr ForEachSignal<double> drift_weight{1, 0.1, 0.25};

// A section's gains come from products over all of its stage's roots, in Wide. This many of their roundings,
// for each section there, matter where Wide is only double.
constexpr double gain_roundings = 50;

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

double total(const Curve& curve) { return std::reduce(curve.begin(), curve.end()); }

// The power gain of the later stages for a rounding error in a stage's output. On a slow signal the error
// repeats with the step.
double onward_gain(Signal signal, const Surroundings& around, const Grid& grid) {
  double gain = dot(around.onward, grid.weight);
  if (signal == white) return gain;
  for (const std::size_t i : around.harmonics) gain = std::max(gain, around.onward[i]);
  return signal == constant ? std::max(gain, outputs_on_peak * peak(around.onward)) : gain;
}

// What one signal is like at a stage, whichever section it enters.
struct Setting {
  Signal signal;
  double input_power;
  double onward_gain;
  double per_product;  // Roundings in a multiply-add.
  double longest_step;
};

// The output power from rounding the state update, in roundings: the sum, and the terms of the increment.
double update_noise(const Coefficients& s, const SectionSums& sums, const Setting& in,
                    Arithmetic arithmetic) {
  const Excitation& raised = sums.by[in.signal];
  const ForEachState terms{
      in.input_power + square(s.a00 - s.anchor) * raised.state[0] + square(s.a01) * raised.state[1],
      raised.state[0] + square(s.a11 - s.anchor) * raised.state[1]};
  double noise = 0;
  for (std::size_t k = 0; k < 2; ++k) {
    const double in_increment = (1 + in.per_product) * terms[k];
    // Single steps round the most often, but longer ones have larger increments.
    double each_frame = raised.state[k] + in_increment;
    if (arithmetic == plain_f32)
      each_frame = std::min(each_frame, plain_roundings * raised.state[k] + in.longest_step * in_increment);
    if (arithmetic == carried_f32) {
      each_frame = std::min(
          each_frame, remainder_roundings * raised.moved[k] + in.longest_step * (in_increment + terms[k]));
    }
    noise += each_frame * sums.reach[k];
    const double on_peak = in.signal == constant ? updates_on_peak * sums.peak_reach[k] : 0;
    if (in.signal != white) noise += in_increment * std::max(sums.steady_reach[k], on_peak);
  }
  return noise;
}

// Roundings are independent only while a state's increment changes by more than its last place from one
// step to the next. A smoother float state repeats its error for a while, and the repeats add in amplitude.
double repeated_noise(const SectionSums& sums) {
  const Excitation& raised = sums.by[white];
  double noise = 0;
  for (std::size_t k = 0; k < 2; ++k) {
    const double repeats = 4 * unit_roundoff<float> * std::sqrt(raised.state[k] / raised.bend[k]);
    noise += plain_roundings * raised.state[k] * std::min(sums.reach[k] * repeats, sums.peak_reach[k]);
  }
  return noise;
}

// Rounded coefficients move the poles. The two entries on A's diagonal have equal errors, and the two off it
// have equal effects; hence the 2.
double drift_noise(const Excitation& raised, std::span<const std::array<double, 4>> steps) {
  double worst = 0;
  for (const auto& error : steps) {
    double power = 0;
    for (std::size_t i = 0; i < error.size(); ++i) power += 2 * error[i] * raised.drift[i];
    worst = std::max(worst, power);
  }
  return worst;
}

// In single steps, and in unit roundoffs. A plain state stalls once its increment is below half its last
// place. It may instead keep ringing, in the dead band of the second state.
double stall(const Coefficients& s, const SectionSums& sums, Signal signal, double onward_at_pole) {
  const ForEachState& state = sums.by[signal].state;
  const double ringing =
      s.a01 == 0 ? 0 : (square(s.c0) + square(s.c1) / (square(1 - std::abs(s.a11)) - s.a01)) * onward_at_pole;
  return std::sqrt(state[0] * sums.steady_reach[0]) +
         std::sqrt(state[1] * std::max(sums.steady_reach[1], ringing));
}

double heard_power(const Coefficients& s, const Excitation& raised) {
  return square(s.c0) * raised.heard[0] + square(s.c1) * raised.heard[1];
}

// The output power from forming a section's share of the stage's output, in roundings.
double output_noise(const Coefficients& s, const Excitation& raised, const Setting& in, double copies) {
  const double terms = square(s.c0) * raised.state[0] + square(s.c1) * raised.state[1];
  return (2 * raised.partial_sum + in.per_product * terms) * in.onward_gain +
         3 * copies * heard_power(s, raised);
}

// Rounded gains vary along a step, which copies white noise to other frequencies. These terms allow for part
// of a copy landing on the highest peak.
double stray_noise(const Coefficients& s, const SectionSums& sums, const Setting& in, double input_peak,
                   double onward_peak) {
  const ForEachState& state = sums.by[white].state;
  const double from_output = (square(s.c0) * state[0] + square(s.c1) * state[1]) * onward_peak;
  return (from_output + std::min(in.input_power * sums.peak_reach[0], input_peak * sums.reach[0])) / 4;
}

}  // namespace

PoleFacts::PoleFacts(const Factor& factor, std::span<const Factor> all, std::size_t longest_step) {
  const LookAhead table = look_ahead({state_matrix(factor), {}}, longest_step);
  for (std::size_t n = 0; n < table.steps.size(); ++n) {
    in_f32.push_back(step_error<float>(table.steps[n], n + 1));
    in_f64.push_back(step_error<double>(table.steps[n], n + 1));
  }
  // Sections with the same poles make the same errors, which add in amplitude.
  constexpr Wide alike = 1e-14_w;
  copies = static_cast<double>(std::ranges::count_if(all, [&](const Factor& other) {
    return std::norm(other.poles[1] - factor.poles[1]) <= alike * std::norm(1.0_w - factor.poles[1]);
  }));
}

ForEachArithmetic<Disturbances> stage_rounding(const Bank& bank, std::span<const PoleFacts* const> poles,
                                               const Surroundings& around, const Grid& grid,
                                               const CostModel& costs) {
  ForEachArithmetic<Disturbances> errors{};
  constexpr ForEachArithmetic<double> unit{unit_roundoff<float>, unit_roundoff<float>, unit_roundoff<double>};
  const auto add = [&](Arithmetic arithmetic, Signal signal, double roundings) {
    errors[arithmetic][signal].power += roundings * rounding_variance * square(unit[arithmetic]);
  };
  constexpr std::array arithmetics{plain_f32, carried_f32, plain_f64};

  // The inputs of a step reach its outputs through the first samples of the impulse response.
  double taps_power = 0;
  for (const Wide tap : impulse_response(bank, costs.longest_step()))
    taps_power += square(static_cast<double>(tap));
  ForEachSignal<Setting> settings;
  for (const Signal signal : {white, constant, drifting}) {
    const Setting& in =
        settings[signal] = {signal, total(around.input[signal]), onward_gain(signal, around, grid),
                            costs.fused ? 1.0 : 2.0, static_cast<double>(costs.longest_step())};
    const double heard =
        (poles.empty() ? 1 : poles.front()->copies) * dot(around.input[signal], around.onward);
    for (const Arithmetic arithmetic : arithmetics)
      add(arithmetic, signal, 2 * taps_power * (in.per_product * in.input_power * in.onward_gain + heard));
  }

  double input_peak = around.input[constant][0];
  for (std::size_t i = 1; i < grid.size(); ++i)
    input_peak = std::max(input_peak, around.input[white][i] / grid.weight[i]);
  const double onward_peak = peak(around.onward);
  std::vector<std::complex<double>> sum(grid.size(), static_cast<double>(bank.direct));
  for (std::size_t k = 0; k < poles.size(); ++k) {
    const PoleFacts& facts = *poles[k];
    const Coefficients s(bank.sections[k]);
    const SectionSums sums = integrate(s, grid, around, sum);
    const double onward_at_pole = around.onward[grid.index_from(std::atan2(std::sqrt(-s.a01), s.a11))];
    for (const Setting& in : settings) {
      const Excitation& raised = sums.by[in.signal];
      double common = output_noise(s, raised, in, facts.copies);
      if (in.signal == white) {
        common += stray_noise(s, sums, in, input_peak, onward_peak);
        add(plain_f32, white, repeated_noise(sums));
      } else {
        const double stalled = stall(s, sums, in.signal, onward_at_pole);
        errors[plain_f32][in.signal].bound += stalled * unit[plain_f32] / kernels::lane_step;
        errors[plain_f64][in.signal].bound += stalled * unit[plain_f64];
      }
      errors[plain_f64][in.signal].power += gain_roundings * static_cast<double>(poles.size()) *
                                            rounding_variance * square(unit_roundoff<Wide>) *
                                            heard_power(s, raised);
      const double drift_f32 = drift_noise(raised, facts.in_f32);
      for (const Arithmetic arithmetic : arithmetics) {
        add(arithmetic, in.signal, common + update_noise(s, sums, in, arithmetic));
        errors[arithmetic][in.signal].power +=
            drift_weight[in.signal] * facts.copies *
            (arithmetic == plain_f64 ? drift_noise(raised, facts.in_f64) : drift_f32);
      }
    }
  }
  return errors;
}

Disturbances narrowing(const ForEachSignal<Curve>& output, const Surroundings& around, const Grid& grid,
                       bool is_last) {
  Disturbances errors;
  for (const Signal signal : {white, constant, drifting}) {
    const double power =
        square(unit_roundoff<float>) * total(output[signal]) * onward_gain(signal, around, grid);
    // No later stage can heap up the last one's errors.
    errors[signal] = is_last && signal != white ? Disturbance{0, std::sqrt(power)}
                                                : Disturbance{rounding_variance * power, 0};
  }
  return errors;
}

}  // namespace gyre::detail
