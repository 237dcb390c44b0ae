#include "compare/simulator.hpp"

#include <algorithm>
#include <chrono>
#include <limits>

#include "base/checks.hpp"
#include "base/float_mode.hpp"
#include "compare/arithmetic.hpp"
#include "design/eigenvalues.hpp"
#include "kernels/lane_filter.hpp"
#include "planner/look_ahead.hpp"
#include "planner/planner.hpp"

namespace gyre::detail {
namespace {

// Follows a unit in each state of a loop through one sample, with every signal outside the loop held at zero.
Roots loop_poles(const Netlist& netlist, const Netlist::Loop& loop) {
  std::vector<Wide> matrix;
  for (const std::size_t state : loop) {
    std::vector<Wide> signals(netlist.family_of.size());
    signals[state] = 1;
    for (const Netlist::Sum& sum : netlist.sums) {
      for (const Netlist::Term& term : sum.terms)
        signals[sum.signal] += term.coefficient * signals[term.signal];
    }
    for (const Netlist::Delay& delay : netlist.delays) signals[delay.to] = signals[delay.from];
    for (const std::size_t next : loop) matrix.push_back(signals[next]);
  }
  return eigenvalues(matrix, loop.size());
}

template <class Policy>
class NetlistSimulator final : public Simulator {
 public:
  using Value = typename Policy::Value;

  explicit NetlistSimulator(Netlist netlist)
      : rounded_(std::move(netlist)), signals_(rounded_.family_of.size()), peaks_(signals_.size()) {
    for (Netlist::Sum& sum : rounded_.sums) {
      const int shift = Policy::shift_for(sum.terms);
      for (Netlist::Term& term : sum.terms) {
        terms_.push_back({term.signal, Policy::coefficient(term.coefficient, shift)});
        term.coefficient = Policy::exact(terms_.back().coefficient, shift);
      }
      sums_.push_back({sum.signal, sum.terms.size(), shift});
    }
  }

  void run(std::span<double> signal, double runaway) override {
    const FloatMode mode;
    for (auto sample = signal.begin(); sample != signal.end(); ++sample) {
      *sample = step(*sample);
      if (!(std::abs(*sample) <= runaway)) return std::fill(sample, signal.end(), not_a_number);
    }
  }

  void reset() override { std::ranges::fill(signals_, Value{0}); }

  std::uint64_t saturations() const override { return saturations_; }

  void describe(ComparisonCell& cell) const override {
    for (const Netlist::Loop& loop : rounded_.loops) {
      for (const std::complex<double> pole : with_conjugates(loop_poles(rounded_, loop)))
        cell.poles.push_back(pole);
    }
    cell.multiplies_per_sample = static_cast<double>(rounded_.multiplies);
    cell.saturations = saturations_;
    for (const Netlist::Delay& delay : rounded_.delays)
      cell.peak_state = std::max(cell.peak_state, peak(delay.from));
  }

  // Of the input, or of a sum.
  double peak(std::size_t signal) const { return Policy::to_double(peaks_[signal]); }

 private:
  struct Term {
    std::size_t signal;
    Value coefficient;
  };
  struct Sum {
    std::size_t signal;
    std::size_t terms;
    int shift;
  };

  double step(double input) {
    Value* const signals = signals_.data();
    std::uint64_t saturations = 0;
    const auto put = [signals, peaks = peaks_.data()](std::size_t signal, Value value) {
      signals[signal] = value;
      peaks[signal] = std::max(peaks[signal], std::abs(value));
    };
    put(0, Policy::from_double(input, saturations));
    const Term* term = terms_.data();
    for (const Sum& sum : sums_) {
      typename Policy::Accumulator total;
      for (const Term* end = term + sum.terms; term != end; ++term)
        total.add(term->coefficient, signals[term->signal]);
      put(sum.signal, Policy::finish(total, sum.shift, saturations));
    }
    for (const Netlist::Delay delay : rounded_.delays)
      signals[delay.to] = Policy::stored(signals[delay.from]);
    saturations_ += saturations;
    return Policy::to_double(signals[rounded_.output]);
  }

  Netlist rounded_;
  std::vector<Sum> sums_;
  std::vector<Term> terms_;
  std::vector<Value> signals_;
  std::vector<Value> peaks_;
  std::uint64_t saturations_ = 0;
};

template <class T>
class RealFilter final : public Simulator {
 public:
  RealFilter(const Design& design, double min_snr_db)
      : filter_(design, 1, {.min_snr_db = min_snr_db}),
        realization_(realize(design, {precision_of<T>, 1, filter_.plan().isa}, {.min_snr_db = min_snr_db})) {}

  void run(std::span<double> signal, double /*runaway*/) override {
    constexpr std::size_t block = 512;
    std::array<T, block> samples{};
    for (std::size_t first = 0; first < signal.size(); first += block) {
      const std::span<double> part = signal.subspan(first, std::min(block, signal.size() - first));
      std::ranges::transform(part, samples.begin(), [](double sample) { return static_cast<T>(sample); });
      const auto start = std::chrono::steady_clock::now();
      filter_.process(interleaved(samples.data(), 1, part.size()));
      const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - start;
      best_ns_ = std::min(best_ns_, took.count() / static_cast<double>(part.size()));
      std::copy_n(samples.begin(), part.size(), part.begin());
    }
  }

  void reset() override { filter_.reset(); }

  void describe(ComparisonCell& cell) const override {
    for (const Stage& stage : realization_.stages) {
      cell.multiplies_per_sample += multiplies_of(stage);
      const auto round = [&](Wide value) -> Wide {
        return stage.state == Precision::f32 ? static_cast<float>(value) : static_cast<double>(value);
      };
      for (const Section& section : stage.bank.sections) {
        const auto [anchor, m] = anchored(section.a);
        const std::array entries{anchor + round(m.m00), round(m.m01), m.m10, anchor + round(m.m11)};
        for (const std::complex<double> pole : with_conjugates(eigenvalues(entries, 2)))
          cell.poles.push_back(pole);
      }
    }
    cell.peak_state = not_a_number;
    cell.ns_per_sample = best_ns_;
  }

  double widened_multiplies() const override {
    double count = 0;
    for (const Stage& stage : realization_.stages)
      count += stage.state == precision_of<T> ? 0 : multiplies_of(stage);
    return count;
  }

 private:
  static double multiplies_of(const Stage& stage) {
    return kernels::LaneCost::stage_multiplies +
           kernels::LaneCost::section_multiplies * static_cast<double>(stage.bank.sections.size());
  }

  Filter<T> filter_;
  Realization realization_;  // What the filter runs: planning gives the same result each time.
  double best_ns_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::unique_ptr<Simulator> simulate(const Netlist& netlist, Arithmetic precision) {
  switch (precision) {
    case Arithmetic::f32: return std::make_unique<NetlistSimulator<Floating<float>>>(netlist);
    case Arithmetic::q31: return std::make_unique<NetlistSimulator<Fixed<31>>>(netlist);
    case Arithmetic::q15: return std::make_unique<NetlistSimulator<Fixed<15>>>(netlist);
    case Arithmetic::f32_state:
      return std::make_unique<NetlistSimulator<Floating<double, StateRounding::f32>>>(netlist);
    case Arithmetic::q15_state:
      return std::make_unique<NetlistSimulator<Floating<double, StateRounding::q15>>>(netlist);
    default: return std::make_unique<NetlistSimulator<Floating<double>>>(netlist);
  }
}

Netlist with_headroom(Netlist netlist, std::span<const double> input) {
  NetlistSimulator<Floating<double>> trial(netlist);
  std::vector<double> signal(input.begin(), input.end());
  trial.run(signal, 1e100);
  std::vector<int> bits(netlist.families);
  for (std::size_t index = 0; index < netlist.family_of.size(); ++index) {
    // A little to spare, for the rounded filter's own error.
    const double peak = std::min(1.05 * trial.peak(index), 1e100);
    const std::size_t family = netlist.family_of[index];
    if (family > 1 && peak >= 1) bits[family] = std::max(bits[family], std::ilogb(peak) + 1);
  }
  for (Netlist::Sum& sum : netlist.sums) {
    for (Netlist::Term& term : sum.terms) {
      term.coefficient = std::ldexp(
          term.coefficient, bits[netlist.family_of[term.signal]] - bits[netlist.family_of[sum.signal]]);
    }
  }
  return netlist;
}

std::unique_ptr<Simulator> real_filter(const Design& design, Arithmetic precision, double min_snr_db) {
  if (precision == Arithmetic::f32) return std::make_unique<RealFilter<float>>(design, min_snr_db);
  if (precision != Arithmetic::f64) refuse("Filter runs only in f32 and f64");
  return std::make_unique<RealFilter<double>>(design, min_snr_db);
}

}  // namespace gyre::detail
