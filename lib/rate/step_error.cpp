// The planner's model is of stages that pass samples on. A step over several frames mixes the stages, and
// rounds each of their couplings apart, so it has a model of its own, on the very numbers of its tables. Each
// rounding is as large as the sum that it falls on, and reaches the output as the state that it is added to
// does.
#include "rate/step_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "design/wide_matrix.hpp"

namespace gyre::detail {
namespace {

using Phasor = std::complex<double>;
using Phasors = std::vector<Phasor>;

// One design on one stretch of noise scatters around the expected power.
constexpr double step_margin_db = 2;
// The peak of the errors on a slow signal, in standard deviations.
constexpr double step_crest = 6;
// On an offset that hardly moves, this share of their power is taken to land on a resonance.
constexpr double share_on_peak = 0.1;

// The diagonal of the sum of a^n b b' a'^n, by doubling the number of terms.
std::vector<double> gramian_diagonal(Matrix<double> a, const Matrix<double>& b, int doublings) {
  Matrix<double> sum = times(b, transposed(b));
  for (; doublings > 0; --doublings, a = times(a, a)) {
    const Matrix<double> more = times(a, transposed(times(a, sum)));
    std::ranges::transform(sum.values(), more.values(), sum.values().begin(), std::plus());
    // Subnormal numbers are slow.
    std::ranges::replace_if(
        a.values(), [](double entry) { return std::abs(entry) < 1e-100; }, 0.0);
  }
  std::vector<double> diagonal;
  diagonal.reserve(sum.rows());
  for (std::size_t i = 0; i < sum.rows(); ++i) diagonal.push_back(std::abs(sum(i, i)));
  return diagonal;
}

Matrix<double> side_by_side(const Matrix<Wide>& left, const Matrix<Wide>& right, double (*entry)(Wide)) {
  Matrix<double> both(left.rows(), left.columns() + right.columns());
  for (std::size_t i = 0; i < both.rows(); ++i) {
    for (std::size_t j = 0; j < both.columns(); ++j)
      both(i, j) = entry(j < left.columns() ? left(i, j) : right(i, j - left.columns()));
  }
  return both;
}

// A step's rows, over its inputs and then its states.
struct StepRows {
  StepRows(const StepMap& step, double (*entry)(Wide))
      : updates(side_by_side(step.k, step.e, entry)), outputs(side_by_side(step.h, step.o, entry)) {}

  Matrix<double> updates;
  Matrix<double> outputs;
};

template <class Real>
double rounding_of(Wide exact) {
  return static_cast<double>(static_cast<Real>(exact) - exact);
}

// A slow signal is a constant, and a little of a tone at each pole.
struct Probe {
  double amplitude;
  Phasors columns;                 // The inputs and the states.
  std::vector<Phasors> to_output;  // For each output, from each state.
  std::vector<double> reach;       // The mean of their powers.
};

// Of what a step in the input leaves at this frequency, within the band of the sharpest resonance there.
double slow_amplitude(double angle, const FilterFacts& filter) {
  double amplitude = 0.5;
  for (const Phasor pole : filter.poles)
    amplitude = std::min(amplitude, std::abs(std::polar(1.0, angle) - pole) / std::abs(1.0 - pole));
  return amplitude;
}

class StepModel {
 public:
  StepModel(const StepMap& step, const RateChange& change, const FilterFacts& filter, const CostModel& costs)
      : step_(step),
        costs_(costs),
        states_(step.e.rows()),
        inputs_(step.k.columns()),
        outputs_(static_cast<double>(step.o.rows())),
        exact_(step, [](Wide entry) { return static_cast<double>(entry); }),
        e_(converted<double>(step.e)),
        peak_reach_(states_) {
    // An interpolator's first step may be only part of its cycle.
    const double density = static_cast<double>(inputs_) / static_cast<double>(step.frames);
    const double gain = static_cast<double>(change.in().every) * density;
    white_power_ = square(gain * filter.rms_gain) / density;
    slow_power_ = square(std::max(1.0, gain * filter.dc_gain));

    double slowest = 0;
    add_probe(0, 1);
    for (const Phasor pole : filter.poles) {
      slowest = std::max(slowest, std::abs(pole));
      if (pole.imag() >= 0 && std::arg(pole) != 0)
        add_probe(std::arg(pole), slow_amplitude(std::arg(pole), filter));
      const auto equals = [&](Phasor other) { return std::abs(other - pole) <= 1e-7 * std::abs(1.0 - pole); };
      copies_ = std::max(copies_, static_cast<double>(std::ranges::count_if(filter.poles, equals)));
    }

    const double steps =
        static_cast<double>(10 + 2 * states_) / (1 - slowest) / static_cast<double>(step.frames);
    const int doublings = static_cast<int>(std::log2(steps + 1)) + 1;
    Matrix<double> a = e_;
    for (std::size_t i = 0; i < states_; ++i) a(i, i) += 1;
    white_columns_.assign(inputs_, 1);
    for (const double power : gramian_diagonal(a, converted<double>(step.k), doublings))
      white_columns_.push_back(power);
    reach_ = gramian_diagonal(transposed(a), transposed(converted<double>(step.o)), doublings);
    for (double& reach : reach_) reach /= outputs_;
  }

  Prediction predict(Arithmetic arithmetic) const {
    const bool is_wide = arithmetic == plain_f64;
    const StepRows errors(step_, is_wide ? rounding_of<double> : rounding_of<float>);
    const double unit = is_wide ? unit_roundoff<double> : unit_roundoff<float>;
    const double narrowing = is_wide && costs_.sample == Precision::f32 ? unit_roundoff<float> : 0;
    const bool carried = arithmetic == carried_f32;
    const double white =
        on_white_noise(errors, unit, carried) / white_power_ + rounding_variance * square(narrowing);
    const double slow = on_slow_signals(errors, unit, carried) + square(narrowing) * slow_power_;
    return {-10 * std::log10(white) - step_margin_db, -10 * std::log10(slow / slow_power_)};
  }

 private:
  void add_probe(double angle, double amplitude) {
    Probe& probe = probes_.emplace_back(Probe{amplitude, {}, {}, std::vector<double>(states_)});
    const double turn = angle * static_cast<double>(step_.frames);
    const Phasor shift(-2 * square(std::sin(turn / 2)), std::sin(turn));
    Phasors drive(states_);
    for (std::size_t j = 0; j < inputs_; ++j) {
      const Phasor x = probe.columns.emplace_back(
          std::polar(1.0, turn * static_cast<double>(j) / static_cast<double>(inputs_)));
      for (std::size_t i = 0; i < states_; ++i) drive[i] += exact_.updates(i, j) * x;
    }
    for (const Phasor state : solve_by_pairs(shift, e_, drive)) probe.columns.push_back(state);

    // The transposed system has its states in the right order when they are reversed.
    Matrix<double> dual = transposed(e_);
    std::ranges::reverse(dual.values());
    for (std::size_t p = 0; p < step_.o.rows(); ++p) {
      Phasors row(states_);
      for (std::size_t i = 0; i < states_; ++i) row[states_ - 1 - i] = exact_.outputs(p, inputs_ + i);
      Phasors& gains = probe.to_output.emplace_back(solve_by_pairs(shift, dual, std::move(row)));
      std::ranges::reverse(gains);
      for (std::size_t i = 0; i < states_; ++i) probe.reach[i] += std::norm(gains[i]) / outputs_;
    }
    for (std::size_t i = 0; i < states_; ++i) peak_reach_[i] = std::max(peak_reach_[i], probe.reach[i]);
  }

  // The powers of all that is rounded in a row's sum. A term stands for its product, if that is not fused,
  // and for the remainder that its state leaves out.
  template <class Value>
  double roundings(const Matrix<double>& rows, std::size_t row, const std::vector<Value>& columns) const {
    constexpr bool are_powers = std::is_same_v<Value, double>;
    const auto power = [](Value value) { return are_powers ? std::real(value) : std::norm(value); };
    // Along time, columns take turns between two or four sums, in which terms that alternate do not cancel.
    std::array<Value, 7> sums{};
    std::array<double, 3> partial{};
    double terms = 0;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      if (rows(row, j) == 0) continue;
      const Value term = (are_powers ? square(rows(row, j)) : rows(row, j)) * columns[j];
      terms += (costs_.fused ? 1 : 2) * power(term);
      for (std::size_t k = 0, ways = 1; k < partial.size(); ++k, ways *= 2)
        partial[k] += power(sums[ways - 1 + j % ways] += term);
    }
    return terms + std::ranges::max(partial);
  }

  double on_white_noise(const StepRows& errors, double unit, bool carried) const {
    // The tables themselves are known only to the precision of Wide.
    const double floor = square(unit_roundoff<Wide>) * static_cast<double>(step_.frames);
    double rounded = 0;
    double moved = 0;
    for (std::size_t i = 0; i < states_; ++i) {
      const double state = white_columns_[inputs_ + i];
      rounded += reach_[i] * (roundings(exact_.updates, i, white_columns_) + (carried ? 0 : state));
      moved += floor * state * peak_reach_[i];
      for (std::size_t j = 0; j < white_columns_.size(); ++j)
        moved +=
            square(errors.updates(i, j)) * white_columns_[j] * (j < inputs_ ? reach_[i] : peak_reach_[i]);
    }
    for (std::size_t p = 0; p < step_.o.rows(); ++p)
      rounded += 2 * roundings(exact_.outputs, p, white_columns_) / outputs_;
    return rounding_variance * square(unit) * rounded + copies_ * moved;
  }

  // The square of the peak.
  double on_slow_signals(const StepRows& errors, double unit, bool carried) const {
    const auto row_times = [](const Matrix<double>& rows, std::size_t row, const Phasors& columns) {
      return std::inner_product(columns.begin(), columns.end(), &rows(row, 0), Phasor());
    };
    double rounded = 0;
    double moved = 0;
    double stalled = 0;
    for (const Probe& probe : probes_) {
      Phasors pushes(states_);
      for (std::size_t i = 0; i < states_; ++i) {
        const double reach =
            std::max({probes_[0].reach[i], probe.reach[i], reach_[i], share_on_peak * peak_reach_[i]});
        rounded += square(probe.amplitude) * reach * roundings(exact_.updates, i, probe.columns);
        if (!carried) stalled += probe.amplitude * std::abs(probe.columns[inputs_ + i]) * std::sqrt(reach);
        pushes[i] = row_times(errors.updates, i, probe.columns);
      }
      double worst = 0;
      for (std::size_t p = 0; p < step_.o.rows(); ++p) {
        rounded += square(probe.amplitude) * roundings(exact_.outputs, p, probe.columns) / outputs_;
        worst = std::max(
            worst, std::norm(std::inner_product(pushes.begin(), pushes.end(), probe.to_output[p].begin(),
                                                row_times(errors.outputs, p, probe.columns))));
      }
      moved += square(probe.amplitude) * worst;
    }
    return square(std::sqrt(moved) +
                  unit * std::sqrt(square(stalled) + square(step_crest) * rounding_variance * rounded));
  }

  const StepMap& step_;
  const CostModel& costs_;
  std::size_t states_;
  std::size_t inputs_;
  double outputs_;
  StepRows exact_;
  Matrix<double> e_;
  // What the errors are measured against.
  double white_power_;
  double slow_power_;
  double copies_ = 1;                  // Equal poles round alike, so their errors add in amplitude.
  std::vector<Probe> probes_;          // The first is the constant.
  std::vector<double> white_columns_;  // Their powers.
  // The power gain from each state to an output: for white noise, and at the worst frequency.
  std::vector<double> reach_;
  std::vector<double> peak_reach_;
};

}  // namespace

ForEachArithmetic<Prediction> predict_step(const StepMap& step, const RateChange& change,
                                           const FilterFacts& filter, const CostModel& costs) {
  const StepModel model(step, change, filter, costs);
  return {model.predict(plain_f32), model.predict(carried_f32), model.predict(plain_f64)};
}

}  // namespace gyre::detail
