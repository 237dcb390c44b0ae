#pragma once

#include <cmath>
#include <memory>
#include <numbers>

#include "harness.hpp"
#include "support/aliasing.hpp"
#include "support/circuit.hpp"

// The work that gyre's synthesiser parts and their rivals are all given.

namespace gyre::bench {

using support::rate;

inline constexpr std::size_t frames = 512;
inline constexpr double q = 4;

struct Sweep {
  Sweep(Layout layout, std::size_t voices, bool moves)
      : in(layout, voices, frames), cutoff(layout, voices, frames), out(layout, voices, frames) {
    for (std::size_t f = 0; f < frames; ++f) {
      const double hz =
          moves ? 1000 * std::exp2(3 * std::sin(2 * std::numbers::pi * static_cast<double>(f) / frames))
                : 1000;
      for (std::size_t voice = 0; voice < voices; ++voice) cutoff.view(voice, f) = static_cast<float>(hz);
      targets.push_back({.cutoff_hz = hz, .q = q});
    }
  }

  double snr_db(double smoothing_seconds) const {
    const std::size_t last = in.view.channels() - 1;
    const std::vector<float> input = support::channel_of(in.view, last);
    return support::snr_db(
        support::run_definition({input.begin(), input.end()}, {.q = q}, targets, smoothing_seconds, rate),
        support::channel_of(out.view, last));
  }

  Buffer<float> in, cutoff, out;
  std::vector<SynthControls> targets;
};

// For a filter with step(input, cutoff_hz), one for each voice.
template <class VoiceFilter>
Contender scalar_filters(std::size_t voices) {
  const auto sweep = std::make_shared<Sweep>(Layout::interleaved, voices, true);
  auto work = [sweep, voices, filters = std::make_shared<std::vector<VoiceFilter>>(voices)] {
    const float* const in = sweep->in.view.channel(0);
    const float* const cutoff = sweep->cutoff.view.channel(0);
    float* const out = sweep->out.view.channel(0);
    for (std::size_t i = 0; i < frames * voices;) {
      for (VoiceFilter& filter : *filters) {
        out[i] = filter.step(in[i], cutoff[i]);
        ++i;
      }
    }
  };
  work();
  // It keeps other states than the circuit's, so under a sweep it is only close.
  return {work, sweep->snr_db(0), 15};
}

template <class VoiceFilter>
void time_scalar_filters(benchmark::State& state, std::size_t voices) {
  const Contender filters = scalar_filters<VoiceFilter>(voices);
  time_checked(state, filters.snr_db, filters.least_snr_db, voices * frames, filters.work);
}

// Detuned, so that edges fall unpredictably.
inline double pitch_of(std::size_t voice, double hz) {
  return hz * (1 + 0.0007 * static_cast<double>(voice));
}

// Of the first voice.
template <class Render>
double alias_rejection_db(const BufferView<float>& out, double hz, Render render) {
  std::vector<float> samples;
  while (samples.size() < support::alias_warm_up + support::alias_window) {
    render();
    for (std::size_t f = 0; f < frames; ++f) samples.push_back(out(0, f));
  }
  return -support::alias_level(support::power_spectrum(samples), hz, rate, 20000).strongest_db;
}

// Checks the aliases, and then times render().
template <class Render>
void time_saws(benchmark::State& state, const BufferView<float>& out, double hz, double least_rejection_db,
               Render render) {
  const double rejection_db = alias_rejection_db(out, hz, render);
  time_checked(state, rejection_db, least_rejection_db, out.channels() * frames, render);
  state.counters["alias_db"] = -rejection_db;
}

}  // namespace gyre::bench
