#pragma once

#include <gyre/design.hpp>

/// The second-order filters of the Audio EQ Cookbook. Each throws Error for a frequency outside
/// (0, rate / 2), a Q or rate that is not positive and finite, or a gain beyond 300 dB either way. At 1e-8 of
/// the rate from DC or Nyquist, a row of doubles holds the frequency and the gain at that end only to a few
/// per cent, and nearer still hardly at all.
namespace gyre::eq {

/// `gain_db` at `hz`, and 0 dB far from it.
Design peak(double hz, double gain_db, double q, double rate);
/// `gain_db` at DC, half of that at `hz`, and 0 dB at Nyquist.
Design low_shelf(double hz, double gain_db, double q, double rate);
/// 0 dB at DC, half of `gain_db` at `hz`, and all of it at Nyquist.
Design high_shelf(double hz, double gain_db, double q, double rate);
/// Silence at `hz`, and 0 dB far from it.
Design notch(double hz, double q, double rate);
/// 0 dB everywhere; the phase passes half a turn at `hz`.
Design allpass(double hz, double q, double rate);
/// 0 dB at DC, and a gain of `q` at `hz`.
Design lowpass(double hz, double q, double rate);
/// 0 dB at Nyquist, and a gain of `q` at `hz`.
Design highpass(double hz, double q, double rate);
/// 0 dB at `hz`, falling to either side.
Design bandpass(double hz, double q, double rate);

/// The Q of a band `octaves` wide around `hz`, allowing for the warping of the bilinear transform. Throws
/// Error if it is too small for double.
double q_from_bandwidth(double octaves, double hz, double rate);
/// The Q of a shelf with the cookbook's slope S; S = 1 is the steepest without overshoot. Throws Error if no
/// shelf of that gain is so steep.
double q_from_slope(double slope, double gain_db);

}  // namespace gyre::eq
