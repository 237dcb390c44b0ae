#pragma once

#include <cstddef>

namespace gyre::support {

// The usual cheap saw: a naive ramp, with a parabola either side of each jump.
struct PolyBlepSaw {
  void render(float* out, std::size_t frames) {
    const float step = cycles_per_frame;
    const float frames_per_cycle = 1 / step;
    float at = phase;
    for (std::size_t f = 0; f < frames; ++f) {
      float sample = 2 * at - 1;
      if (at < step) {
        const float left = 1 - at * frames_per_cycle;
        sample += left * left;
      }
      at += step;
      if (at >= 1) {
        at -= 1;
        const float done = at * frames_per_cycle;
        sample -= done * done;
      }
      out[f] = sample;
    }
    phase = at;
  }

  float cycles_per_frame;
  float phase = 0;
};

}  // namespace gyre::support
