#include "oscillator/packed_oscillator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "oscillator/cubic.hpp"
#include "oscillator/tables.hpp"

namespace gyre::detail {

static_assert(2 * most_anti_alias_poles <= kernels::most_oscillator_states);

namespace {

// The first at which the wave is 0, or else the nearest to that.
double quietest_phase(const Waveform& waveform) {
  constexpr int probes = 64;
  const auto segments = waveform.segments();
  double least = std::numeric_limits<double>::infinity();
  double best = 0;
  for (std::size_t k = 0; k < segments.size(); ++k) {
    const auto& c = segments[k].coefficients;
    const auto value = [&](double t) { return cubic_at(c.data(), t); };
    const double step = ((k + 1 < segments.size() ? segments[k + 1].start : 1) - segments[k].start) / probes;
    for (int probe = 0; probe <= probes; ++probe) {
      // The end itself belongs to the next segment.
      double t = std::min<double>(probe, probes - 1e-6) * step;
      const bool crosses = probe < probes && value(t) * value(t + step) < 0;
      for (int halvings = 1; crosses && halvings <= 53; ++halvings) {
        const double half = std::ldexp(step, -halvings);
        t += value(t) * value(t + half) > 0 ? half : 0;
      }
      if (crosses || value(t) == 0) return segments[k].start + t;
      if (std::abs(value(t)) >= least) continue;
      least = std::abs(value(t));
      best = segments[k].start + t;
    }
  }
  return best;
}

}  // namespace

template <class T>
PackedOscillator<T>::PackedOscillator(const Waveform& waveform, double rate, const OscillatorOptions& options,
                                      std::size_t width)
    : filter(anti_alias_design(options, rate)), quiet_phase(quietest_phase(waveform)) {
  model.oversampling = options.oversampling;
  model.fine_period = 1 / static_cast<double>(model.oversampling);
  // A fine sample is a mean, so it stands for the middle of its span: half a fine sample early.
  delay_samples = (filter.group_delay_samples(0, 1) - 0.5) * model.fine_period;
  pack_wave(waveform);
  pack_tables(width);
}

template <class T>
void PackedOscillator<T>::pack_wave(const Waveform& waveform) {
  for (const auto& [start, c] : waveform.segments())
    segments_.push_back({start, {c[0], c[1], c[2], c[3]}, {}});
  segments_.push_back(segments_.front());
  segments_.back().start = 1;
  model.segments = segments_.data();
  model.segment_count = waveform.segments().size();
  model.is_pulse = waveform.is_pulse();
  model.gentle_frequency = model.narrowest_segment = 1;
  for (std::size_t k = 0; k < model.segment_count; ++k) {
    const double span = segments_[k + 1].start - segments_[k].start;
    const double* c = segments_[k].coefficients;
    const std::array carried{cubic_at(c, span), c[1] + span * (2 * c[2] + span * 3 * c[3]),
                             c[2] + span * 3 * c[3], c[3]};
    std::ranges::transform(segments_[k + 1].coefficients, carried, segments_[k + 1].jump, std::minus{});
    model.narrowest_segment = std::min(model.narrowest_segment, span);
    for (std::size_t power = 1; power < 4; ++power) {
      if (c[power] == 0) continue;
      model.degree = std::max(model.degree, power);
      model.gentle_frequency = std::min(model.gentle_frequency, span);
    }
  }
  std::ranges::copy(segments_.back().jump, segments_.front().jump);
}

template <class T>
void PackedOscillator<T>::pack_tables(std::size_t width) {
  ModalFilter modal(filter, std::numeric_limits<T>::epsilon() / 2);
  // The kernel writes its output as it runs the last mode, so there must be one.
  if (modal.modes.empty()) modal.modes.emplace_back();
  const std::size_t terms = model.degree + 2;
  model.direct = static_cast<T>(modal.direct);
  model.modes = modal.modes.size();
  model.row_size = round_up(2 * model.modes, width);
  runs_.resize((model.oversampling + 1) * terms * model.row_size);
  powers_.resize((model.oversampling + 1) * model.row_size);
  const std::size_t longest_stride = kernels::oscillator_chunk * parts_of(width, 2);
  strides_.resize((longest_stride + 1) * 2 * model.modes);

  for (std::size_t m = 0; m < model.modes; ++m) {
    const auto put = [&](AlignedVector<T>& table, std::size_t row, Root value) {
      table[row * model.row_size + 2 * m] = static_cast<T>(value.real());
      table[row * model.row_size + 2 * m + 1] = static_cast<T>(value.imag());
    };
    const std::vector<RunEffect> effects = run_effects(modal.modes[m], model.oversampling);
    for (std::size_t s = 0; s < effects.size(); ++s) {
      put(powers_, s, effects[s].power);
      for (std::size_t term = 0; term < terms; ++term)
        put(runs_, s * terms + term, term == 0 ? effects[s].pulse : effects[s].polynomial[term - 1]);
    }
    for (std::size_t term = 0; term < terms; ++term) {
      const Root value = term == 0 ? effects.back().power : effects.back().polynomial[term - 1];
      for (const Wide part : {value.real(), value.imag()})
        frame_.insert(frame_.end(), width, static_cast<T>(part));
    }
    Root power = 1;
    for (std::size_t at = 2 * m; at < strides_.size(); at += 2 * model.modes, power *= effects.back().power) {
      strides_[at] = static_cast<T>(power.real());
      strides_[at + 1] = static_cast<T>(power.imag());
    }
  }
  model.runs = runs_.data();
  model.powers = powers_.data();
  model.frame = frame_.data();
  model.strides = strides_.data();
}

template class PackedOscillator<float>;
template class PackedOscillator<double>;

}  // namespace gyre::detail
