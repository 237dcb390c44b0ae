// Each filter is its analogue prototype, under the bilinear transform prewarped to its frequency.
#include <gyre/eq.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/checks.hpp"
#include "design/bands.hpp"

namespace gyre::eq {
namespace {

using detail::Wide;

// The coefficients of s^2, s / Q and 1.
using Quadratic = std::array<Wide, 3>;

// The exact filter is stable, but near DC or Nyquist rounding can push a real pole past the unit circle.
void keep_stable(double& a1, double a2) {
  double most = 1 + a2;
  if (most - 1 > a2) most = std::nextafter(most, 0.0);
  a1 = std::copysign(std::min(std::abs(a1), most), a1);
}

Design biquad(const Quadratic& top, const Quadratic& bottom, double hz, double q, double rate) {
  detail::require_frequency("the frequency", hz, rate);
  detail::require_positive("Q", q);
  const Wide t = detail::prewarp(hz, rate);
  const auto digital = [&](const Quadratic& c) {
    const Wide damping = c[1] * t / q;
    const Wide level = c[2] * t * t;
    return Quadratic{c[0] + damping + level, 2 * (level - c[0]), c[0] - damping + level};
  };
  const Quadratic b = digital(top);
  const Quadratic a = digital(bottom);
  std::array<Design::Row, 1> rows{};
  for (std::size_t i = 0; i < 3; ++i) {
    rows[0][i] = static_cast<double>(b[i] / a[0]);
    rows[0][i + 3] = static_cast<double>(a[i] / a[0]);
  }
  keep_stable(rows[0][4], rows[0][5]);
  return Design::from_sos(rows);
}

// The square root of the gain.
Wide half_gain(double gain_db) {
  constexpr double most_db = 300;
  if (!(std::abs(gain_db) <= most_db))
    detail::refuse("gain_db is ", gain_db, "; give -", most_db, " to ", most_db);
  return std::pow(10.0_w, gain_db / 40.0_w);
}

constexpr Quadratic resonator{1, 1, 1};

}  // namespace

Design peak(double hz, double gain_db, double q, double rate) {
  const Wide a = half_gain(gain_db);
  return biquad({1, a, 1}, {1, 1 / a, 1}, hz, q, rate);
}

Design low_shelf(double hz, double gain_db, double q, double rate) {
  const Wide a = half_gain(gain_db);
  return biquad({a, a * std::sqrt(a), a * a}, {a, std::sqrt(a), 1}, hz, q, rate);
}

Design high_shelf(double hz, double gain_db, double q, double rate) {
  const Wide a = half_gain(gain_db);
  return biquad({a * a, a * std::sqrt(a), a}, {1, std::sqrt(a), a}, hz, q, rate);
}

Design notch(double hz, double q, double rate) { return biquad({1, 0, 1}, resonator, hz, q, rate); }

Design allpass(double hz, double q, double rate) { return biquad({1, -1, 1}, resonator, hz, q, rate); }

Design lowpass(double hz, double q, double rate) { return biquad({0, 0, 1}, resonator, hz, q, rate); }

Design highpass(double hz, double q, double rate) { return biquad({1, 0, 0}, resonator, hz, q, rate); }

Design bandpass(double hz, double q, double rate) { return biquad({0, 1, 0}, resonator, hz, q, rate); }

double q_from_bandwidth(double octaves, double hz, double rate) {
  detail::require_positive("the bandwidth", octaves);
  detail::require_frequency("the frequency", hz, rate);
  const double angle = 2 * std::numbers::pi * hz / rate;
  const double q = 0.5 / std::sinh(std::numbers::ln2 / 2 * octaves * angle / std::sin(angle));
  if (q == 0)
    detail::refuse("a band of ", octaves, " octaves does not fit around ", hz,
                   " Hz; narrow it, or move it away from Nyquist");
  return q;
}

double q_from_slope(double slope, double gain_db) {
  detail::require_positive("the slope", slope);
  const auto a = static_cast<double>(half_gain(gain_db));
  const double spread = a + 1 / a;
  const double damping_squared = spread * (1 / slope - 1) + 2;
  if (damping_squared <= 0) {
    detail::refuse("the slope is ", slope, "; a shelf of ", gain_db, " dB needs one below ",
                   spread / (spread - 2));
  }
  return 1 / std::sqrt(damping_squared);
}

}  // namespace gyre::eq
