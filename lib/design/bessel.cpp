// The roots of the reverse Bessel polynomial. Its coefficients are useless for this past order 20 or so. Its
// differential equation gives a well-conditioned system instead: sum over j != k of 1 / (x_k - x_j) = 1 + n /
// x_k.
#include <cmath>
#include <numbers>

#include "design/prototypes.hpp"
#include "design/wide_matrix.hpp"

namespace gyre::detail {
namespace {

using Complex = std::complex<double>;

// The large-order limit, good to about 1% even at order 1. With v = n + 1/2, the roots are -v w, where
// eta(w) = sqrt(1 + w^2) + log(w / (1 + sqrt(1 + w^2))) takes evenly spaced imaginary values.
std::vector<Complex> asymptotic_roots(std::size_t order) {
  const double v = static_cast<double>(order) + 0.5;
  std::vector<Complex> roots(order);
  Complex w = 0.66;
  for (std::size_t k = order / 2; k < order; ++k) {
    const Complex goal(0, std::numbers::pi * (static_cast<double>(k) - (v - 1.5) / 2) / v);
    for (int step = 0; step < 8; ++step) {
      const Complex root = std::sqrt(1.0 + w * w);
      w -= (root + std::log(w / (1.0 + root)) - goal) * w / root;
    }
    roots[k] = -v * w;
    roots[order - 1 - k] = -v * std::conj(w);
  }
  return roots;
}

std::vector<Complex> unit_delay_roots(std::size_t order) {
  std::vector<Complex> x = asymptotic_roots(order);
  const auto n = static_cast<double>(order);
  Matrix<Complex> jacobian(order, order);
  Matrix<Complex> residual(order, 1);
  // Newton's method: each step doubles the digits.
  for (int step = 0; step < 5; ++step) {
    for (std::size_t k = 0; k < order; ++k) {
      residual(k, 0) = -1.0 - n / x[k];
      jacobian(k, k) = n / (x[k] * x[k]);
      for (std::size_t j = 0; j < order; ++j) {
        if (j == k) continue;
        const Complex pull = 1.0 / (x[k] - x[j]);
        residual(k, 0) += pull;
        jacobian(k, j) = pull * pull;
        jacobian(k, k) -= pull * pull;
      }
    }
    const Matrix<Complex> change = Elimination<Complex>(jacobian).solve(residual);
    for (std::size_t k = 0; k < order; ++k) x[k] -= change(k, 0);
  }
  return x;
}

double half_power_frequency(const std::vector<Complex>& poles) {
  double low = 0;
  double high = 2 * static_cast<double>(poles.size());
  for (int step = 0; step < 64; ++step) {
    const double middle = (low + high) / 2;
    double power = 1;
    for (const Complex pole : poles) power *= std::norm(pole) / std::norm(Complex(0, middle) - pole);
    (power > 0.5 ? low : high) = middle;
  }
  return low;
}

double edge_frequency(const std::vector<Complex>& poles, BesselNorm norm) {
  if (norm == BesselNorm::delay) return 1;
  if (norm == BesselNorm::magnitude) return half_power_frequency(poles);
  double sum = 0;
  for (const Complex pole : poles) sum += std::log(std::abs(pole));
  return std::exp(sum / static_cast<double>(poles.size()));
}

}  // namespace

Prototype bessel_prototype(int order, BesselNorm norm) {
  const std::vector<Complex> roots = unit_delay_roots(static_cast<std::size_t>(order));
  const Wide edge = edge_frequency(roots, norm);
  Prototype prototype;
  for (std::size_t k = 0; k < roots.size() / 2; ++k) prototype.poles.push_back(Root(roots[k]) / edge);
  if (order % 2 == 1) prototype.poles.emplace_back(roots[roots.size() / 2].real() / edge);
  return prototype;
}

}  // namespace gyre::detail
