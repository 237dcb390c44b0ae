#pragma once

#include <memory>
#include <span>
#include <vector>

#include <gyre/recording.hpp>

#include "buffers/route.hpp"
#include "filter/channel_plans.hpp"

namespace gyre::detail {

// The state of each channel in turn, RecordingSetup::state_size numbers apiece.
using States = std::vector<double>;

// What is decided before any sample is seen. It never changes, so threads share it.
struct RecordingSetup {
  // Throws Error for the wrong number of designs, and as a Filter does.
  RecordingSetup(std::span<const Design> designs, std::size_t channel_count, Precision sample,
                 const RecordingOptions& options);

  States at_rest() const { return States(channels * state_size); }

  // Throws Error if a steady start is wanted and there is none.
  void require_start() const;

  // How many frames of so many channels `bytes` hold, in whole steps of every kernel; never very few.
  std::size_t frames_in(std::size_t bytes, std::size_t channel_count) const;

  // The frames that should pass between two looks ahead: enough to make those cheap, or to fill the cache.
  std::size_t window_frames(std::size_t channel_count) const;

  // Whether there is room for a window, the look past it, and the forward pass's output for that.
  bool can_look_ahead(std::size_t room_frames) const { return ringing <= room_frames / 3; }

  std::shared_ptr<const ChannelPlans> plans;
  std::size_t channels;
  std::size_t sample_bytes;
  std::size_t state_size = 0;
  bool zero_phase;
  bool steady;
  Padding padding_kind;
  Pace kept;  // The frames of the recording that have an output.
  std::size_t threads;
  std::size_t buffer_bytes;
  std::vector<std::size_t> paddings;  // For each of the plans' entries.
  std::size_t margin = 1;             // The frames that an Excerpt needs on each side.
  std::size_t ringing = 0;            // The frames after which a state is forgotten. More than `margin`.
};

}  // namespace gyre::detail
