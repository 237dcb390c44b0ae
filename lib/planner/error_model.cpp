#include "planner/error_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace gyre::detail {
namespace {

// A float stage that carries a gain beyond 2^+-50 risks coefficients outside the range of float.
constexpr double float_gain_range = 50;

// The peak of a sum of independent errors, in standard deviations. On a constant they are drawn once and
// stay, so the unluckiest level counts: just above a power of two, a rounding has twice the mean variance.
// The drifting spectrum is an envelope, and overstates any one signal.
constexpr double constant_crest = 7;
constexpr double drifting_crest = 3;

double or_infinity(double value) {
  return std::isfinite(value) ? value : std::numeric_limits<double>::infinity();
}

Curve power_of(const Curve& log, double log_scale) {
  Curve power(log.size());
  for (std::size_t i = 0; i < log.size(); ++i)
    power[i] = std::exp2(std::clamp(log[i] + log_scale, -300.0, 600.0));
  return power;
}

RoundingError relative(const Disturbances& errors, const ForEachSignal<double>& powers) {
  RoundingError ratio;
  for (std::size_t i = 0; i < signal_count; ++i)
    ratio.by[i] = {or_infinity(errors[i].power / powers[i]),
                   or_infinity(errors[i].bound / std::sqrt(powers[i]))};
  return ratio;
}

}  // namespace

RoundingError& RoundingError::operator+=(const RoundingError& other) {
  for (std::size_t i = 0; i < signal_count; ++i)
    by[i] = {by[i].power + other.by[i].power, by[i].bound + other.by[i].bound};
  return *this;
}

double RoundingError::peak_on_slow_signals() const {
  // A stalled state is not scattering too, so the two kinds do not peak together.
  const auto on = [&](Signal signal, double crest) {
    return square(by[signal].bound) + square(crest) * by[signal].power;
  };
  return std::max(on(constant, constant_crest), on(drifting, drifting_crest));
}

ErrorModel::ErrorModel(const FactoredDesign& design, const CostModel& costs, Sweeps sweeps)
    : design_(design),
      costs_(costs),
      sweeps_(sweeps),
      grid_(design.factors),
      spectra_(spectra_on(grid_)),
      total_(grid_.size()) {
  for (const Factor& factor : design.factors) {
    facts_.emplace_back(factor, design.factors, costs.longest_step());
    add_to(total_, log_powers_.emplace_back(log_power(factor, grid_)));
  }
  for (std::size_t k = 0; 2 * k <= costs.longest_step(); ++k) {
    harmonics_.push_back(grid_.index_from(2 * std::numbers::pi * static_cast<double>(k) /
                                          static_cast<double>(costs.longest_step())));
  }
  const double log2_gain =
      design.gain.exponent + std::log2(std::abs(static_cast<double>(design.gain.mantissa)));
  log2_peak_gain_ = log2_gain + peak(total_) / 2;
  log2_rms_gain_ = log2_peak_gain_ + std::log2(dot(relative_power(total_), grid_.weight)) / 2;
}

bool ErrorModel::suits_float() const { return std::abs(log2_peak_gain_) <= float_gain_range; }

ForEachSignal<Curve> ErrorModel::spectra_after(const Curve& power_gain) const {
  ForEachSignal<Curve> spectra = spectra_;
  for (Curve& spectrum : spectra) {
    for (std::size_t i = 0; i < spectrum.size(); ++i) spectrum[i] *= power_gain[i];
  }
  return spectra;
}

// The power that each signal's errors are measured against, at the output of a filter that is still to be
// multiplied by `true_gain`.
ForEachSignal<double> ErrorModel::yardsticks(const Curve& power_gain, double true_gain) const {
  ForEachSignal<double> powers;
  // A second pass lifts the first one's errors by up to the peak gain, and an offset only by the gain at DC.
  const double lift = sweeps_ == Sweeps::one
                          ? 1
                          : std::max(1.0, peak(power_gain) / std::max(power_gain[0], 1 / square(true_gain)));
  for (const Signal signal : {white, constant, drifting}) {
    const double output = dot(spectra_[signal], power_gain);
    powers[signal] = signal == white ? output : std::max(output, 1 / square(true_gain)) / lift;
  }
  return powers;
}

std::vector<RatedStage> ErrorModel::rate(const std::vector<Group>& groups) const {
  std::vector<Curve> curves(groups.size(), Curve(grid_.size()));
  for (std::size_t i = 0; i < groups.size(); ++i) {
    for (const std::size_t member : groups[i]) add_to(curves[i], log_powers_[member]);
  }

  // Every stage is rated as if the whole filter peaked near 1; the last then takes the true gain.
  const auto exponent_for = [](const Curve& log) { return -static_cast<int>(std::lround(peak(log) / 2)); };
  const int total_exponent = exponent_for(total_);
  const Wide true_gain = std::ldexp(design_.gain.mantissa, design_.gain.exponent - total_exponent);
  const ForEachSignal<double> powers =
      yardsticks(power_of(total_, 2.0 * total_exponent), static_cast<double>(true_gain));

  std::vector<RatedStage> stages;
  Curve before(grid_.size());
  Curve after = total_;
  Surroundings around{spectra_, {}, harmonics_};
  int exponent = 0;
  for (const std::size_t index : quietest_order(curves, grid_)) {
    add_to(before, curves[index]);
    add_to(after, curves[index], -1);
    const bool is_last = stages.size() + 1 == groups.size();
    const int next_exponent = is_last ? total_exponent : exponent_for(before);
    std::vector<Factor> factors;
    std::vector<const PoleFacts*> poles;
    for (const std::size_t member : groups[index]) {
      factors.push_back(design_.factors[member]);
      poles.push_back(&facts_[member]);
    }

    RatedStage& stage = stages.emplace_back();
    stage.members = groups[index];
    stage.bank = partial_fractions(factors, std::ldexp(1.0_w, next_exponent - exponent));
    around.onward = power_of(after, 2.0 * (total_exponent - next_exponent));
    std::ranges::transform(stage_rounding(stage.bank, poles, around, grid_, costs_), stage.error.begin(),
                           [&](const Disturbances& errors) { return relative(errors, powers); });
    around.input = spectra_after(power_of(before, 2.0 * next_exponent));
    stage.narrowing = relative(narrowing(around.input, around, grid_, is_last), powers);
    exponent = next_exponent;
  }

  RatedStage& last = stages.back();
  last.bank.direct *= true_gain;
  for (Section& section : last.bank.sections) section.c = section.c * Matrix2::diagonal(true_gain);
  if (!suits_float()) {
    for (const Arithmetic arithmetic : {plain_f32, carried_f32})
      last.error[arithmetic].by[white].power = std::numeric_limits<double>::infinity();
  }
  return stages;
}

}  // namespace gyre::detail
