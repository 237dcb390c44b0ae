// Designs from roots and from whole polynomials.
#include "design/from_roots.hpp"

#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "design/eigenvalues.hpp"
#include "design/limits.hpp"

namespace gyre {
namespace {

using detail::refuse;
using detail::Root;
using detail::Roots;
using detail::Wide;

// Keeps one of each conjugate pair. Roots that were computed separately match only to rounding.
Roots upper_half(std::span<const std::complex<double>> roots, std::string_view kind) {
  constexpr double tolerance = 1e-12;
  Roots kept;
  std::vector<std::complex<double>> unmatched;
  for (const std::complex<double> root : roots) {
    if (!std::isfinite(std::abs(root))) refuse("a ", kind, " is ", root, "; give a finite number");
    const double slack = tolerance * std::abs(root);
    if (std::abs(root.imag()) <= slack) {
      kept.emplace_back(root.real());
      continue;
    }
    const auto twin = std::ranges::find_if(
        unmatched, [&](auto other) { return std::abs(std::conj(other) - root) <= slack; });
    if (twin == unmatched.end()) {
      unmatched.push_back(root);
    } else {
      unmatched.erase(twin);
      kept.emplace_back(root.real(), std::abs(root.imag()));
    }
  }
  if (!unmatched.empty()) {
    refuse("the ", kind, " at ", unmatched.front(), " has no conjugate; a real filter needs ",
           std::conj(unmatched.front()), " too");
  }
  return kept;
}

void pad_with_origin(Roots& roots, std::size_t degree) {
  roots.insert(roots.end(), degree - detail::degree(roots), 0);
}

// Divides out z - root if that leaves no remainder.
bool deflate(std::vector<Wide>& falling, Wide root) {
  Wide remainder = 0;
  for (const Wide coefficient : falling) remainder = remainder * root + coefficient;
  if (remainder != 0) return false;
  falling.pop_back();
  for (std::size_t i = 1; i < falling.size(); ++i) falling[i] += root * falling[i - 1];
  return true;
}

// Of a polynomial in falling powers whose first coefficient is not zero.
Roots polynomial_roots(std::span<const double> coefficients) {
  std::vector<Wide> falling(coefficients.begin(), coefficients.end());
  Roots roots;
  // An eigenvalue solver scatters a repeated root, which would push exact integrators off the circle.
  for (const Wide exact : {0.0L, 1.0L, -1.0L}) {
    while (falling.size() > 1 && deflate(falling, exact)) roots.emplace_back(exact);
  }
  const std::size_t size = falling.size() - 1;
  std::vector<Wide> companion(size * size);
  for (std::size_t k = 0; k < size; ++k) {
    companion[k] = -falling[k + 1] / falling[0];
    if (k > 0) companion[k * size + k - 1] = 1;
  }
  for (const Root root : detail::eigenvalues(companion, size)) roots.push_back(root);
  return roots;
}

std::span<const double> checked_polynomial(std::span<const double> coefficients, std::string_view name) {
  if (coefficients.empty()) refuse(name, " has 0 coefficients; give at least one");
  while (coefficients.size() > 1 && coefficients.back() == 0)
    coefficients = coefficients.first(coefficients.size() - 1);
  detail::require_pole_count(coefficients.size() - 1);
  for (std::size_t i = 0; i < coefficients.size(); ++i) {
    detail::require_finite(detail::join(name, "[", i, "]"), coefficients[i]);
  }
  return coefficients;
}

}  // namespace

void detail::require_stable(const Roots& poles, std::string_view remedy) {
  for (const Root pole : poles) {
    if (std::abs(pole) > 1 + detail::unit_circle_tolerance) {
      refuse("the design is unstable: its pole at ", std::complex<double>(pole), " has radius ",
             static_cast<double>(std::abs(pole)), ", and the limit is 1; ", remedy);
    }
  }
}

Design detail::design_from_roots(const Roots& zeros, const Roots& poles, Gain gain) {
  std::vector<Factor> factors = pair_roots(zeros, poles);
  if (factors.empty()) factors.push_back({.poles = {}, .zeros = {}, .zero_count = 2});
  std::vector<Design::Row> rows(factors.size());
  std::ranges::transform(factors, rows.begin(), [](const Factor& factor) { return to_row(factor, 1); });
  scale_rows(rows, gain);
  return Design::from_sos(rows);
}

Design Design::from_zpk(std::span<const std::complex<double>> zeros,
                        std::span<const std::complex<double>> poles, double gain) {
  const std::size_t order = std::max(zeros.size(), poles.size());
  detail::require_pole_count(order);
  detail::require_finite("the gain", gain);
  Roots top = upper_half(zeros, "zero");
  Roots bottom = upper_half(poles, "pole");
  detail::require_stable(bottom, "give the poles of a digital filter, not of an analogue one");
  pad_with_origin(top, order);
  pad_with_origin(bottom, order);
  detail::Gain total;
  total.multiply(gain);
  return detail::design_from_roots(top, bottom, total);
}

Design Design::from_ba(std::span<const double> b, std::span<const double> a) {
  b = checked_polynomial(b, "b");
  a = checked_polynomial(a, "a");
  if (a[0] == 0) refuse("a[0] is 0; the output would depend on the future, so drop the leading zeros");
  const std::size_t order = std::max(b.size(), a.size()) - 1;
  if (order <= 2) {
    std::array<Row, 1> rows{};
    std::ranges::copy(b, rows[0].begin());
    std::ranges::copy(a, rows[0].begin() + 3);
    return from_sos(rows);
  }

  Roots poles = polynomial_roots(a);
  detail::require_stable(poles,
                         "rounding ruins a polynomial of high order, so give sections or roots instead");
  pad_with_origin(poles, order);
  std::size_t delay = 0;
  while (delay + 1 < b.size() && b[delay] == 0) ++delay;
  Roots zeros = polynomial_roots(b.subspan(delay));
  pad_with_origin(zeros, order - delay);
  detail::Gain gain;
  gain.multiply(Wide{b[delay]} / a[0]);
  return detail::design_from_roots(zeros, poles, gain);
}

}  // namespace gyre
