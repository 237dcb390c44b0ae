#pragma once

#include <gyre/design.hpp>

namespace gyre {

/// Which frequencies a filter passes. Make one with lowpass(), highpass(), bandpass() or bandstop().
///
/// The functions that design for a Band follow SciPy: band-pass and band-stop double the order. Each throws
/// Error for an order below 1 or past max_poles, an edge outside (0, rate / 2), reversed edges, a level or
/// rate that is not positive and finite, or a level above 1000 dB; and if a pole would lie too near the unit
/// circle for double. Close to that limit, rounding moves an edge: by about 2% at 1e-8 of the rate.
struct Band {
  /// The four shapes.
  enum class Kind { lowpass, highpass, bandpass, bandstop };

  Kind kind = Kind::lowpass;  ///< The shape.
  double low_hz = 0;          ///< The lower edge, or the only one.
  double high_hz = 0;         ///< The upper edge, or the only one.
};

/// Passes what lies below `hz`.
constexpr Band lowpass(double hz) noexcept { return {Band::Kind::lowpass, hz, hz}; }
/// Passes what lies above `hz`.
constexpr Band highpass(double hz) noexcept { return {Band::Kind::highpass, hz, hz}; }
/// Passes what lies between the edges.
constexpr Band bandpass(double low_hz, double high_hz) noexcept {
  return {Band::Kind::bandpass, low_hz, high_hz};
}
/// Stops what lies between the edges.
constexpr Band bandstop(double low_hz, double high_hz) noexcept {
  return {Band::Kind::bandstop, low_hz, high_hz};
}

/// Maximally flat; 3.01 dB down at the edges.
Design butterworth(int order, Band band, double rate);

/// Ripples in the pass band; `ripple_db` down at the edges.
Design chebyshev1(int order, double ripple_db, Band band, double rate);

/// Ripples in the stop band, which begins at the edges, `attenuation_db` down.
Design chebyshev2(int order, double attenuation_db, Band band, double rate);

/// Ripples in both bands; `ripple_db` down at the edges. The attenuation must exceed the ripple.
Design elliptic(int order, double ripple_db, double attenuation_db, Band band, double rate);

/// What the edge of a Bessel filter means.
enum class BesselNorm {
  phase,     ///< The asymptotes are those of the Butterworth filter with that edge.
  delay,     ///< The group delay in the pass band is 1 / (2 pi edge).
  magnitude  ///< The gain at the edge is 3.01 dB down.
};

/// Maximally flat group delay, as far as the bilinear transform keeps it: below about a quarter of the rate.
Design bessel(int order, Band band, double rate, BesselNorm norm = BesselNorm::phase);

/// Two Butterworth filters of half the (even) order; 6.02 dB down at the edges. A low-pass and a high-pass
/// sum to an all-pass; at orders 2, 6, 10 and so on, invert one of them first.
Design linkwitz_riley(int order, Band band, double rate);

/// What a filter must do, for the functions that find the smallest order.
struct Specification {
  /// The shape, and the edges of the pass band.
  Band pass;
  /// The edges of the stop band, in the same shape: `{.pass = lowpass(1000), .stop = lowpass(1500), ...}`.
  Band stop;
  double ripple_db = 0;       ///< The most loss in the pass band.
  double attenuation_db = 0;  ///< The least loss in the stop band.
};

/// The order and band to give a family's function so that it meets a Specification.
struct MinimumOrder {
  int order = 0;  ///< Of the low-pass prototype.
  Band band;      ///< The edges, as that family means them.
};

/// The smallest Butterworth filter that meets `spec`. Throws Error if the bands differ in shape or overlap,
/// or if it would have too many poles.
MinimumOrder butterworth_order(const Specification& spec, double rate);
/// As butterworth_order(), for chebyshev1().
MinimumOrder chebyshev1_order(const Specification& spec, double rate);
/// As butterworth_order(), for chebyshev2().
MinimumOrder chebyshev2_order(const Specification& spec, double rate);
/// As butterworth_order(), for elliptic().
MinimumOrder elliptic_order(const Specification& spec, double rate);

}  // namespace gyre
