#pragma once

// The Sallen-Key circuit in terms of its three outputs: with r = 1 / Q, low = v2, band = v1 + (2 - r) v2 and
// high = x - low - r band. Then d low/dt = w band, and d band/dt = w high while r is still. With
// p / q = tan(pi cutoff / rate) and s = 1 / (p^2 + r p q + q^2), the trapezoidal rule is
//
//   m = x[n] + high - low,    e = q m - (2 p + r q) band
//   low  += s p (p m + (2 q + r p) band)
//   band += s p e
//   high  = s q e - high
//
// Each output is a state, so none is the small difference of large ones, at any Q or cutoff. A sample costs
// 12 operations at rest; a moving cutoff adds 15 and a division.

#include "kernels/synth_filter.hpp"
#include "kernels/tangent.hpp"

namespace gyre::kernels::GYRE_TARGET {

template <class T>
struct Outputs {
  Vec<T> low;
  Vec<T> band;
  Vec<T> high;
};

// The factors above.
template <class T>
struct Rule {
  Vec<T> p;
  Vec<T> q;
  Vec<T> sp;
  Vec<T> sq;
  Vec<T> band_to_low;
  Vec<T> band_to_error;
};

// In place, since GCC would copy a whole Rule through memory, in halves of vectors.
template <class T>
GYRE_INLINE void discretize(Rule<T>& rule, Vec<T> cutoff, Vec<T> r) {
  const auto [p, q] = Tangent<T>(cutoff);
  const Vec<T> damped = madd(r, p, q);
  const Vec<T> s = divide(splat(T{1}), madd(p, p, q * damped));
  rule.p = p;
  rule.q = q;
  rule.sp = s * p;
  rule.sq = s * q;
  rule.band_to_low = damped + q;
  rule.band_to_error = madd(r, q, p + p);
}

template <class T>
GYRE_INLINE Outputs<T> advance(const Outputs<T>& now, const Rule<T>& rule, Vec<T> x) {
  const Vec<T> m = x + now.high - now.low;
  const Vec<T> error = madd(rule.q, m, negated(rule.band_to_error * now.band));
  return {madd(rule.sp, madd(rule.p, m, rule.band_to_low * now.band), now.low),
          madd(rule.sp, error, now.band), madd(rule.sq, error, negated(now.high))};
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
  if (motion == Motion::none) return 0;
  return motion == Motion::cutoff ? 1 : Control::count;
}

}  // namespace gyre::kernels::GYRE_TARGET
