#pragma once

// The Sallen-Key circuit in terms of its three outputs: with r = 1 / Q, low = v2, band = v1 + (2 - r) v2 and
// high = x - low - r band. Then d low/dt = w band, and d band/dt = w high while r is still. With
// t = tan(pi cutoff / rate), k = 1 / (1 + r t + t^2), g = t k and h = t g, the trapezoidal rule is
//
//   m = x[n] + high - low
//   low  += h m + (2 g + r h) band
//   band += g m - (2 h + r g) band
//   high  = k m - (2 g + r k) band - high
//
// Each output is a state, so none is the small difference of large ones, at any Q or cutoff. A sample costs
// 13 operations at rest; a moving cutoff adds 26 and a division.

#include "kernels/synth_filter.hpp"
#include "kernels/tangent.hpp"

namespace gyre::kernels::GYRE_TARGET {

template <class T>
struct Outputs {
  Vec<T> low;
  Vec<T> band;
  Vec<T> high;
};

// The sizes of the factors above.
template <class T>
struct Rule {
  Outputs<T> of_m;
  Outputs<T> of_band;
};

// In place, since GCC would copy a whole Rule through memory, in halves of vectors.
template <class T>
GYRE_INLINE void discretize(Rule<T>& rule, Vec<T> cutoff, Vec<T> r) {
  const auto [top, bottom] = Tangent<T>(cutoff);
  // Above and below the line alike, so that its rounding cancels where h is near 1.
  const Vec<T> top_squared = top * top;
  const Vec<T> scale = divide(splat(T{1}), madd(bottom, madd(r, top, bottom), top_squared));
  const Vec<T> h = rule.of_m.low = top_squared * scale;
  const Vec<T> g = rule.of_m.band = top * bottom * scale;
  const Vec<T> k = rule.of_m.high = bottom * bottom * scale;
  rule.of_band.low = madd(r, h, g + g);
  rule.of_band.band = madd(r, g, h + h);
  rule.of_band.high = madd(r, k, g + g);
}

template <class T>
GYRE_INLINE Outputs<T> advance(const Outputs<T>& now, const Rule<T>& rule, Vec<T> x) {
  const Vec<T> m = x + now.high - now.low;
  return {now.low + madd(rule.of_m.low, m, rule.of_band.low * now.band),
          now.band + madd(rule.of_m.band, m, -(rule.of_band.band * now.band)),
          rule.of_m.high * m - madd(rule.of_band.high, now.band, now.high)};
}

// The voltages stay while the damping rises to r, so the band and high outputs move.
template <class T>
GYRE_INLINE Outputs<T> redamp(const Outputs<T>& now, Vec<T> r, Vec<T> rise) {
  return {now.low, now.band - rise * now.low, madd(rise, r * now.low - now.band, now.high)};
}

// y = (1 - p) low + 2 (1 - p) p r g band + p high.
template <class T>
GYRE_INLINE Vec<T> mix(const Vec<T> (&control)[Control::count], const Outputs<T>& outputs) {
  const Vec<T> p = control[Control::mode];
  const Vec<T> low = splat(T{1}) - p;
  const Vec<T> band = control[Control::damping] * p * (low + low) * control[Control::band_gain];
  return madd(band, outputs.band, madd(low, outputs.low, p * outputs.high));
}

// A stream's values as targets, with `fallback` in place of NaN.
template <class T>
GYRE_INLINE Vec<T> as_target(size_t control, Vec<T> given, Vec<T> cutoff_scale, Vec<T> fallback) {
  if (control == Control::cutoff) given = given * cutoff_scale;
  const Vec<T> low = splat(static_cast<T>(least_control[control]));
  const Vec<T> high = splat(static_cast<T>(most_control[control]));
  Vec<T> aim = smaller(larger(given, low), high);
  if (control == Control::damping) aim = divide(splat(T{1}), aim);
  return select(is_number(given), aim, fallback);
}

GYRE_INLINE constexpr size_t moving_controls(Motion motion) {
  return motion == Motion::all ? Control::count : static_cast<size_t>(motion);
}

}  // namespace gyre::kernels::GYRE_TARGET
