#include "equalizer/band.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace gyre::detail {
namespace {

using kernels::BandCoefficient;
using kernels::BandControl;

// Of the high-pass, band-pass and low-pass outputs, which add up to the input.
std::array<double, 3> weights_of(EqShape shape) {
  switch (shape) {
    case EqShape::notch: return {1, 0, 1};
    case EqShape::allpass: return {1, -1, 1};
    case EqShape::lowpass: return {0, 0, 1};
    case EqShape::highpass: return {1, 0, 0};
    case EqShape::bandpass: return {0, 1, 0};
    default: return {1, 1, 1};
  }
}

}  // namespace

EqBand merged(const EqBand& old, const EqBand& wanted, double rate) {
  const auto knob = [](double value, double otherwise, double least, double most) {
    return std::clamp(std::isnan(value) ? otherwise : value, least, most);
  };
  const bool has_shape = wanted.shape >= EqShape::off && wanted.shape <= EqShape::bandpass;
  return {has_shape ? wanted.shape : old.shape, knob(wanted.hz, old.hz, 1e-6 * rate, 0.499 * rate),
          knob(wanted.gain_db, old.gain_db, -60, 60), knob(wanted.q, old.q, 0.01, 1000)};
}

BandControls controls_of(const EqBand& band, double rate) {
  const auto [high, middle, low] = weights_of(band.shape);
  BandControls controls{
      std::log(band.hz / (rate * kernels::middle_frequency)), -std::log(band.q), 0, 0, 0, high, middle, low};
  // The other shapes pass on what their state holds far from their frequency, so shrinking it would be heard.
  // A shelf that is nearly flat passes on little, and hides its resonance as a notch does.
  const bool is_shelf = band.shape == EqShape::low_shelf || band.shape == EqShape::high_shelf;
  controls[BandControl::shrinks] = (is_shelf ? std::abs(band.gain_db) < 6 : high == low) ? 1 : 0;
  const double gain = band.gain_db * (std::numbers::ln10 / 20);
  if (band.shape == EqShape::peak) {
    controls[BandControl::peak] = gain;
    controls[BandControl::damping] -= gain / 2;
  }
  if (band.shape == EqShape::low_shelf) controls[BandControl::low_lift] = gain / 4;
  if (band.shape == EqShape::high_shelf) controls[BandControl::high_lift] = gain / 4;
  return controls;
}

BandCoefficients coefficients_of(const BandControls& controls) {
  BandControls plain = controls;
  for (std::size_t k = 0; k < BandControl::logarithms; ++k) plain[k] = std::exp(controls[k]);
  const double angle = std::numbers::pi * kernels::middle_frequency * plain[BandControl::frequency];
  BandCoefficients coefficients{};
  kernels::band_coefficients(plain.data(), std::tan(angle), 1.0, coefficients.data());
  return coefficients;
}

std::complex<double> response_of(const BandCoefficients& coefficients, double frequency) {
  using C = BandCoefficient;
  const double sine = std::sin(std::numbers::pi * frequency);
  const std::complex<double> step(-2 * sine * sine, std::sin(2 * std::numbers::pi * frequency));  // z - 1
  const double turn = coefficients[C::turn];
  const std::complex<double> lag = step + (1 - coefficients[C::decay]);
  const std::complex<double> loop = coefficients[C::pull] * lag + turn * turn;
  return coefficients[C::direct] +
         (coefficients[C::of_first] * turn * step + coefficients[C::of_second] * loop) / (step * lag + loop);
}

}  // namespace gyre::detail
