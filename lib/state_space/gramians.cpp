#include <gyre/state_space.hpp>

#include "state_space/schur.hpp"

namespace gyre {
namespace {

using detail::Dense;
using detail::product;

void require_decay(const StateSpace& system) {
  for (const std::complex<double> pole : system.poles()) {
    if (std::abs(pole) >= 1)
      detail::refuse("the pole at ", pole, " has radius ", std::abs(pole),
                     "; a Gramian needs every radius below 1");
  }
}

// X = A X A' + B B'. With M = (A + I)^-1 and F = M (A - I), that is F X + X F' = -2 M B B' M'.
Matrix<double> solve_lyapunov(const Dense& a, const Dense& b) {
  const Dense identity = Dense::Identity(a.rows(), a.rows());
  const Dense m =
      detail::checked_inverse(a + identity, "a pole lies at z = -1; a Gramian needs every radius below 1");
  const Dense f = product(m, a - identity);
  const Dense driven = product(m, b);
  const Dense x = detail::solve_dense_sylvester(f, f.transpose(), -2 * product(driven, driven.transpose()));
  return detail::plain(Dense((x + x.transpose()) / 2));
}

}  // namespace

Matrix<double> controllability_gramian(const StateSpace& system) {
  require_decay(system);
  return solve_lyapunov(detail::dense(system.a()), detail::dense(system.b()));
}

Matrix<double> observability_gramian(const StateSpace& system) {
  require_decay(system);
  return solve_lyapunov(detail::dense(system.a()).transpose(), detail::dense(system.c()).transpose());
}

NoiseGain roundoff_noise_gain(const StateSpace& system) {
  const Matrix<double> driven = controllability_gramian(system);
  const Matrix<double> heard = observability_gramian(system);
  NoiseGain gain;
  for (std::size_t i = 0; i < system.states(); ++i) {
    gain.fixed_point += heard(i, i);
    gain.floating_point += driven(i, i) * heard(i, i);
  }
  return gain;
}

}  // namespace gyre
