#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <gyre/oscillator_bank.hpp>

#include "base/aligned.hpp"
#include "buffers/tiles.hpp"
#include "buffers/view_checks.hpp"
#include "kernels/oscillator.hpp"

namespace gyre::detail {

// One voice, vectorised along time: each lane plays a slice of its frames as if it were a voice of its own.
template <class T>
class VoiceSlices {
 public:
  VoiceSlices(std::size_t state_count, std::size_t lanes)
      : fields(Field::count, lanes, lanes), states(state_count, lanes, lanes), lanes_(lanes) {}

  // How many of the voices left over after whole vectors go faster this way. Each has to set up the kernel,
  // and with streams to follow them first.
  std::size_t voices_worth_slicing(std::size_t voices, std::size_t frames, bool has_streams) const {
    const std::size_t spare = voices & (lanes_ - 1);
    return spare <= lanes_ / (has_streams ? 4 : 2) && frames >= 8 * spare ? spare : 0;
  }

  // The lanes, and the frames of each, that take the most of so many frames. The region's corner is the
  // voice's.
  Region cut(std::size_t voice, std::size_t frame, std::size_t frames) const {
    if (frames < lanes_) return {voice, frames, frame, 1};
    return {voice, lanes_, frame, std::min(quotient_of(frames, lanes_), kernels::oscillator_chunk)};
  }

  // The voice's part of a view, with a channel for each slice.
  template <class U>
  static BufferView<U> view_of(const BufferView<U>& view, const Region& slices) {
    if (!is_given(view)) return {};
    return strided(&view(slices.channel, slices.frame), slices.channels, slices.frames,
                   view.frame_stride() * static_cast<std::ptrdiff_t>(slices.frames), view.frame_stride());
  }

  // Gives each lane the controls and phases that the voice will have when its slice begins.
  void begin(const LaneFields<double>& bank_fields, const LaneFields<T>& bank_states, const Region& slices,
             const OscillatorModulation<T>& streams, double inverse_rate) {
    std::ranges::fill(states.values(), T{0});
    for (std::size_t k = 0; k < states.fields(); ++k) states(0, k) = bank_states(slices.channel, k);
    Controls now;
    for (std::size_t k = 0; k < now.size(); ++k) now[k] = bank_fields(slices.channel, k);
    if (is_given(streams.frequency_hz) || is_given(streams.width) || is_given(streams.sync_hz) ||
        now[Field::sync_frequency] > 0)
      return follow(now, slices, streams, inverse_rate);
    const std::span<double> all = fields.values();
    for (std::size_t k = 0; k < now.size(); ++k)
      std::fill_n(&all[k * lanes_], lanes_, now[k == Field::width ? Field::next_width : k]);
    fields(0, Field::width) = now[Field::width];
    const double stride = now[Field::frequency] * static_cast<double>(slices.frames);
    for (int lane = 1; lane < static_cast<int>(lanes_); ++lane)
      all[Field::phase * lanes_ + static_cast<std::size_t>(lane)] = now[Field::phase] + lane * stride;
  }

  // The voice goes on from where the last slice ended.
  void end(LaneFields<double>& bank_fields, LaneFields<T>& bank_states, const Region& slices) const {
    for (std::size_t k = 0; k < fields.fields(); ++k)
      bank_fields(slices.channel, k) = fields(slices.channels - 1, k);
    for (std::size_t k = 0; k < states.fields(); ++k)
      bank_states(slices.channel, k) = states(slices.channels - 1, k);
  }

  LaneFields<double> fields;
  LaneFields<T> states;

 private:
  using Field = kernels::OscillatorField;
  using Controls = std::array<double, Field::count>;

  // The rules of the kernel's trace(), for one voice. There each frame is a vector of voices, and drawing it
  // is mixed in with them. A test holds a sliced voice to one in a lane.
  void follow(Controls now, const Region& slices, const OscillatorModulation<T>& streams,
              double inverse_rate) {
    auto [phase, frequency, width, next_width, sync_phase, sync_frequency] = now;
    const auto row = [&](const BufferView<const T>& view) {
      return is_given(view) ? rows_of(view, slices) : Rows<const T>{};
    };
    std::array rows{row(streams.frequency_hz), row(streams.width), row(streams.sync_hz)};
    const auto update = [](double& control, Rows<const T>& stream, double scale, double least) {
      if (stream.data == nullptr) return;
      const double given = *stream.data * scale;
      if (!std::isnan(given)) control = std::min(std::max(given, least), 1.0);
      stream.data += stream.stride;
    };
    for (std::size_t lane = 0; lane < lanes_; ++lane) {
      now = {phase, frequency, width, next_width, sync_phase, sync_frequency};
      for (std::size_t k = 0; k < now.size(); ++k) fields(lane, k) = now[k];
      for (std::size_t f = 0; f < slices.frames && lane + 1 < slices.channels; ++f) {
        update(frequency, rows[0], inverse_rate, -1);
        update(next_width, rows[1], 1, 0);
        update(sync_frequency, rows[2], inverse_rate, -1);
        width = next_width;
        phase += frequency;
        sync_frequency = std::abs(sync_frequency);
        sync_phase += sync_frequency;
        if (sync_phase < 1) continue;
        sync_phase -= 1;
        phase = (sync_phase < sync_frequency ? sync_phase / sync_frequency : 1) * frequency;
      }
    }
  }

  std::size_t lanes_;
};

}  // namespace gyre::detail
