#include <gyre/state_space.hpp>

#include "base/checks.hpp"
#include "state_space/triangular.hpp"
#include "state_space/wide_system.hpp"

namespace gyre {
namespace {

using detail::Wide;

detail::Roots probes_of_decaying(const detail::WideSystem& system) {
  const detail::Roots poles = system.poles();
  for (const std::complex<double> pole : detail::with_conjugates(poles)) {
    if (std::abs(pole) >= 1)
      detail::refuse("the pole at ", pole, " has radius ", std::abs(pole),
                     "; a Gramian needs every radius below 1");
  }
  return detail::system_probes(poles);
}

// The solver's error goes with the largest entry, so it works on states that are all of one size.
Matrix<Wide> covariance(const detail::WideSystem& system, const detail::Roots& points) {
  detail::Coordinates coordinates(system.a);
  coordinates.scale = system.state_sizes(points);
  const detail::WideSystem scaled = system.in(coordinates);
  const Matrix<Wide> x =
      detail::solve_lyapunov(detail::Triangular(scaled.a, coordinates.block_ends), scaled.b);
  Matrix<Wide> gramian(x.rows(), x.rows());
  for (std::size_t i = 0; i < x.rows(); ++i) {
    const std::size_t row = coordinates.order[i];
    // A variance that is truly 0 may round to either side of it; far, if that is because its inputs cancel.
    const auto is_still = [&] { return system.state_peaks(points)[row] < 1e-6_w * coordinates.scale[row]; };
    if (!(x(i, i) > -1e-9_w || (x(i, i) > -1 && is_still()))) {
      detail::refuse("rounding hides the variance of state ", row,
                     "; start from a better conditioned form, such as sections in series");
    }
    for (std::size_t j = 0; j < x.rows(); ++j) {
      const std::size_t column = coordinates.order[j];
      const Wide entry = i == j ? std::max(x(i, i), 0.0_w) : (x(i, j) + x(j, i)) / 2;
      gramian(row, column) = entry * coordinates.scale[row] * coordinates.scale[column];
    }
  }
  return gramian;
}

Matrix<double> gramian_of(const detail::WideSystem& system) {
  Matrix<double> gramian = detail::converted<double>(covariance(system, probes_of_decaying(system)));
  if (!std::ranges::all_of(gramian.values(), [](double entry) { return std::isfinite(entry); }))
    detail::refuse("the Gramian is beyond the range of double; rescale the states");
  return gramian;
}

}  // namespace

Matrix<double> controllability_gramian(const StateSpace& system) {
  return gramian_of(detail::WideSystem(system));
}

Matrix<double> observability_gramian(const StateSpace& system) {
  return gramian_of(detail::WideSystem(system).dual());
}

NoiseGain roundoff_noise_gain(const StateSpace& system) {
  detail::WideSystem wide(system);
  // Either Gramian alone may leave the range of double, which is all that Wide has on some platforms.
  const auto level = [](Matrix<Wide>& matrix) {
    Wide largest = 0;
    for (const Wide entry : matrix.values()) largest = std::max(largest, std::abs(entry));
    const int exponent = largest > 0 ? std::ilogb(largest) : 0;
    for (Wide& entry : matrix.values()) entry = std::ldexp(entry, -exponent);
    return exponent;
  };
  const int input_exponent = level(wide.b);
  const int output_exponent = level(wide.c);
  const detail::Roots points = probes_of_decaying(wide);
  const Matrix<Wide> driven = covariance(wide, points);
  const Matrix<Wide> heard = covariance(wide.dual(), points);
  NoiseGain gain;
  for (std::size_t i = 0; i < system.states(); ++i) {
    gain.fixed_point += static_cast<double>(std::ldexp(heard(i, i), 2 * output_exponent));
    gain.floating_point +=
        static_cast<double>(std::ldexp(driven(i, i) * heard(i, i), 2 * (input_exponent + output_exponent)));
  }
  return gain;
}

}  // namespace gyre
