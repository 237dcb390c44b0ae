#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

// The smoothed controls. The cutoff is a fraction of the rate, and the damping is 1 / Q.
struct Control {
  static constexpr std::size_t cutoff = 0;
  static constexpr std::size_t damping = 1;
  static constexpr std::size_t mode = 2;
  static constexpr std::size_t band_gain = 3;
  static constexpr std::size_t count = 4;
};

// What a voice keeps. A vector of voices is stored [field][lane].
struct VoiceField {
  static constexpr std::size_t low = 0;                           // v2
  static constexpr std::size_t band = 1;                          // v1 + (2 - damping) v2
  static constexpr std::size_t high = 2;                          // The last input - low - damping band.
  static constexpr std::size_t cutoff_per_pitch = 3;              // NaN unless the voice tracks its pitch.
  static constexpr std::size_t value = 4;                         // These three: one for each control.
  static constexpr std::size_t residue = value + Control::count;  // What rounding has kept out of the value.
  static constexpr std::size_t target = residue + Control::count;
  static constexpr std::size_t count = target + Control::count;
};

// The ranges of the controls as users give them, but for the cutoff, which is a fraction of the rate.
inline constexpr double least_control[Control::count] = {1e-5, 0.05, 0, 0};
inline constexpr double most_control[Control::count] = {0.499, 1000, 1, 100};

// Which controls may change during a call. The fewer, the cheaper the loop.
enum class Motion { none, cutoff, all };

template <class T>
struct SynthBlock {
  T* fields;    // Of the first voice.
  T smoothing;  // The share of the way to its target that a control goes each sample.
  T inverse_rate;
  Rows<const T> in;
  Rows<T> out;
  Rows<const T> targets[Control::count];  // Null where there is no stream.
  bool cutoff_is_pitch;
  std::size_t frames;
  Motion motion;
};

// The left-over voices that run along time. A scan does several times the work for each sample, so they are
// few.
constexpr std::size_t scanned_voices(std::size_t voices, std::size_t width) {
  const std::size_t spare = voices & (width - 1);
  return spare <= 2 && spare <= width / 4 ? spare : 0;
}

template <class T>
struct SynthKernel {
  // One vector of voices.
  void (*across_voices)(const SynthBlock<T>& block);
  // One voice, whose frames are all adjacent.
  void (*along_time)(const SynthBlock<T>& block);
  // Lands a vector of voices' controls that have all but arrived, and says which still move.
  Motion (*settle)(T* fields);
  // Whether their states are all finite.
  bool (*is_finite)(const T* fields);

  template <Isa isa>
  static SynthKernel on();
};

}  // namespace gyre::kernels
