#pragma once

// A band is a state-variable filter under the trapezoidal rule. With e = x - s2:
//
//   y = direct x + of_first s1 + of_second s2
//   s1 = decay s1 + turn e,    s2 = s2 + turn s1 + pull e      (both from the old s1)
//
// At any frequency and Q, that shrinks (s1, s2) when x is 0, and so does any mean of such matrices.
//
// A vector holds groups of lanes, each with a lane for every channel; the first group has the highest lanes.
// The signal passes through one group of each vector, and then through the next group of each, a step later.

#include <cstddef>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"

namespace gyre::kernels {

struct BandCoefficient {
  static constexpr std::size_t direct = 0;
  static constexpr std::size_t of_first = 1;
  static constexpr std::size_t of_second = 2;
  static constexpr std::size_t decay = 3;
  static constexpr std::size_t turn = 4;
  static constexpr std::size_t pull = 5;
  static constexpr std::size_t count = 6;
};

// What is smoothed. The first five are natural logarithms, of at most 11.
struct BandControl {
  static constexpr std::size_t frequency = 0;  // Over middle_frequency.
  static constexpr std::size_t damping = 1;
  static constexpr std::size_t low_lift = 2;  // The fourth root of a shelf's gain.
  static constexpr std::size_t high_lift = 3;
  static constexpr std::size_t peak = 4;  // A peak's gain.
  static constexpr std::size_t high = 5;  // How much there is of each output, before those gains.
  static constexpr std::size_t band = 6;
  static constexpr std::size_t low = 7;
  static constexpr std::size_t shrinks = 8;  // 1 for a shape whose state must shrink as Q falls, else 0.
  static constexpr std::size_t logarithms = 5;
  static constexpr std::size_t count = 9;
};

inline constexpr double middle_frequency = 1e-3;  // Of the rate.

// What a band keeps, stored [vector][field][lane].
struct BandField {
  // Over the present segment, each coefficient is a parabola: the constants, the slopes, and the bends.
  static constexpr std::size_t curve = 0;
  static constexpr std::size_t target = curve + 3 * BandCoefficient::count;
  static constexpr std::size_t half_smoothed = target + BandControl::count;
  static constexpr std::size_t smoothed = half_smoothed + BandControl::count;
  static constexpr std::size_t knots_at_target = smoothed + BandControl::count;
  static constexpr std::size_t count = knots_at_target + 1;
};

// A segment is a mean of three knots.
inline constexpr double knots_to_arrive = 3;

// `c` has the controls without their logarithms, and top / bottom is tan(pi frequency). V is double, or a
// vector.
template <class V>
[[gnu::always_inline]] inline void band_coefficients(const V* c, V top, V bottom, V* to) {
  using Control = BandControl;
  top = top * c[Control::high_lift];
  bottom = bottom * c[Control::low_lift];
  const V scale = V(1.0) / (bottom * bottom + top * (top + c[Control::damping] * bottom));
  const V a1 = bottom * bottom * scale;
  const V a2 = top * bottom * scale;
  const V a3 = top * top * scale;
  const V low_root = c[Control::low_lift] * c[Control::low_lift];
  const V high_root = c[Control::high_lift] * c[Control::high_lift];
  const V high = c[Control::high] * high_root * high_root;
  const V band = (c[Control::band] * c[Control::peak] * low_root * high_root - high) * c[Control::damping];
  const V low = c[Control::low] * low_root * low_root - high;
  const V of_error = band * a2 + low * a3;
  to[BandCoefficient::direct] = high + of_error;
  to[BandCoefficient::of_first] = band * a1 + low * a2;
  to[BandCoefficient::of_second] = low - of_error;
  to[BandCoefficient::decay] = a1 + a1 - V(1.0);
  to[BandCoefficient::turn] = a2 + a2;
  to[BandCoefficient::pull] = a3 + a3;
}

// A vector with a band that is not off.
struct LiveBands {
  std::size_t fields;  // Where they start, in numbers.
  std::size_t states;  // Likewise: s1, and then s2.
  bool moves;
};

struct EqualizerBlock {
  const double* fields;
  const LiveBands* live;
  std::size_t live_count;
  std::size_t channel_lanes;  // A power of two.
  double time;                // Of the first frame, in segments from the start of this one.
  double time_step;           // A power of two, so that times add up exactly.
  bool moves;
};

// The most frames in a step.
inline constexpr std::size_t settled_band_step = 4;

struct EqualizerKernel {
  // One vector of channels, which may be in place. If they fill only part of it, the rows are packed and
  // apart, and it touches up to settled_band_step + 1 vectors past their ends.
  void (*run)(const EqualizerBlock& block, double* states, Rows<const double> in, Rows<double> out,
              std::size_t frames);
  // Moves each of a vector's two smoothers by `share` of its way, and starts a segment. Returns whether a
  // band moves in it.
  bool (*glide)(double* fields, double share, double time_step);

  template <Isa isa>
  static EqualizerKernel on();
};

}  // namespace gyre::kernels
