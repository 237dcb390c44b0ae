#pragma once

#include <optional>

#include "recording/sweeper.hpp"

namespace gyre::detail {

// What a piece of a recording does to the states that cross it in one direction. The filter is linear, so a
// state comes out as its own decay over `frames`, plus what the piece would leave if it started from rest.
struct PieceSummary {
  PieceSummary(const RecordingSetup& setup, std::size_t piece_frames)
      : frames(piece_frames), from_rest(setup.at_rest()), forgets(setup.channels) {}

  std::size_t frames;
  States from_rest;
  // For each channel, whether nothing is left of that decay: the piece is long, or it has a gap.
  std::vector<std::uint8_t> forgets;
};

// One thread's work on a piece of some channels. States and summaries are for all the recording's channels,
// and it touches only those of the piece.
template <class T>
class PieceWorker {
 public:
  PieceWorker(const RecordingSetup& setup, typename Sweeper<T>::Tick tick);

  // These two read no more of a piece than the filter remembers.
  void summarize_forward(const Excerpt<T>& in, PieceSummary& summary);
  // If the piece is shorter than that, `forward` becomes the states after it.
  void summarize_backward(const Excerpt<T>& in, States& forward, PieceSummary& summary);

  // Takes the states of all channels across a piece.
  void cross(const PieceSummary& summary, States& states);

  // `forward` becomes the states after `out`. For zero phase, `backward` holds those that arrive from beyond
  // the end; or else `in` goes on past `out` for as long as the filter rings.
  void filter(const Excerpt<T>& in, const Target<T>& out, States& forward, const States& backward);

  // The frames of scratch that it may use.
  static std::size_t room_frames(const RecordingSetup& setup, std::size_t channels) {
    return std::max(setup.frames_in(setup.buffer_bytes / setup.threads, channels), setup.margin);
  }

  // What filter() has met since the last call.
  RecordingReport take_report() { return std::exchange(sweeper_.report, {}); }

 private:
  double* own(States& states, const Excerpt<T>& in) const {
    return states.data() + in.channel * setup_.state_size;
  }
  void copy_own(const States& from, States& to, const Excerpt<T>& in) const;
  Sweeper<T>& scout();
  std::size_t window_frames(const Target<T>& out) const;

  const RecordingSetup& setup_;
  ChannelModels models_;
  typename Sweeper<T>::Tick tick_;
  Sweeper<T> sweeper_;
  std::optional<Sweeper<T>> scout_;  // For summaries, which may fall between the other's two sweeps.
  Scratch<T> between_passes_;
  Scratch<T> scouted_;
  States block_states_;
  States scout_states_;
  PieceSummary ahead_;
};

}  // namespace gyre::detail
