#pragma once

#include <cstddef>
#include <span>

namespace gyre::detail {

inline constexpr std::size_t kept_frames = 32;

struct PastSample {
  double value;
  double age;  // In frames.
};

// What a one-pole low-pass with this time constant would hold now, judged from up to kept_frames scattered
// samples, the newest first. Whatever chance could explain is left out, so audio nearly always gives 0.
// `start` is the level that the stream began on, or 0 once that is long ago.
double level_heard(std::span<const PastSample> past, double start, double memory_frames);

}  // namespace gyre::detail
