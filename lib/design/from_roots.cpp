// Designs from roots and from whole polynomials.
#include "design/from_roots.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/checks.hpp"
#include "design/limits.hpp"
#include "design/polynomial.hpp"
#include "design/response_check.hpp"
#include "design/running_order.hpp"

namespace gyre {
namespace {

using detail::refuse;
using detail::Root;
using detail::Roots;
using detail::Wide;

// Keeps one of each conjugate pair.
Roots upper_half(std::span<const std::complex<double>> roots, std::string_view kind) {
  for (const std::complex<double> root : roots) {
    if (!std::isfinite(std::abs(root))) refuse("a ", kind, " is ", root, "; give a finite number");
  }
  const detail::Conjugates found =
      detail::pair_conjugates(std::vector<Root>(roots.begin(), roots.end()), 1.5e-12_w);
  if (!found.unmatched.empty()) {
    const std::complex<double> single(found.unmatched.front());
    refuse("the ", kind, " at ", single, " has no conjugate; a real filter needs ", std::conj(single),
           " too");
  }
  return found.roots;
}

bool is_unstable(Root pole) { return std::abs(pole) > 1 + detail::unit_circle_tolerance; }

void pad_with_origin(Roots& roots, std::size_t degree) {
  roots.insert(roots.end(), degree - detail::degree(roots), 0);
}

detail::Reading reading_of_roots(const Roots& zeros, const Roots& poles, double gain, Root z) {
  // From the gain onwards, since far zeros alone may leave the range.
  const Root value = detail::monic_value(zeros, z, gain) / detail::monic_value(poles, z);
  Wide sensitivity = 0;
  for (const Root pole : poles) sensitivity += detail::size_of(pole) / detail::size_of(z - pole);
  return {value, detail::double_rounding * sensitivity * detail::size_of(value)};
}

detail::Reading reading_of_polynomials(std::span<const Wide> b, std::span<const Wide> a, Root z) {
  const detail::PolynomialValue top = detail::evaluate(b, 1.0_w / z);
  const detail::PolynomialValue bottom = detail::evaluate(a, 1.0_w / z);
  const Root value = top.value / bottom.value;
  const Wide sensitivity =
      (top.terms + detail::size_of(value) * bottom.terms) / detail::size_of(bottom.value);
  // The value is right even where the coefficients' last digits decide it, so those excuse only so much.
  constexpr Wide most_excused = 2e-5_w;
  return {value, std::min(detail::wide_work * detail::double_rounding * sensitivity,
                          most_excused * detail::size_of(value))};
}

// The factor as a row, with a huge numerator scaled to about 1 before it is rounded, so that it cannot
// overflow.
Design::Row levelled_row(const detail::Factor& factor, detail::Gain& gain) {
  constexpr int huge_bits = 332;  // 1e100
  int bits = 0;
  for (std::size_t i = 0; i < factor.zero_count; ++i)
    bits += std::ilogb(std::max(std::abs(factor.zeros[i]), 1.0_w));
  const int shift = bits > huge_bits ? std::min(bits, -std::numeric_limits<Wide>::min_exponent) : 0;
  gain.exponent += shift;
  return detail::to_row(factor, std::ldexp(1.0_w, -shift));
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
  const auto pole = std::ranges::find_if(poles, is_unstable);
  if (pole == poles.end()) return;
  refuse("the design is unstable: its pole at ", std::complex<double>(*pole), " has radius ",
         static_cast<double>(std::abs(*pole)), ", and the limit is 1; ", remedy);
}

Design detail::design_from_roots(const Roots& zeros, const Roots& poles, Gain gain) {
  std::vector<Factor> factors = pair_roots(zeros, poles, Pairing::fewest_states);
  if (factors.empty()) factors.push_back({.poles = {}, .zeros = {}, .zero_count = 2});
  std::vector<Design::Row> unordered(factors.size());
  std::ranges::transform(factors, unordered.begin(),
                         [&](const Factor& factor) { return levelled_row(factor, gain); });

  const RunningOrder order = running_order(unordered, probes(poles, degree(poles)));
  std::vector<Design::Row> rows;
  int level = 0;
  for (const std::size_t next : order.rows) {
    const int peak = order.peak_exponents[rows.size()];
    rows.push_back(unordered[next]);
    scale_rows(std::span(rows).last(1), {1, std::exchange(level, peak) - peak});
  }
  if (gain.mantissa != 0) gain.exponent += level;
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
  Design design = detail::design_from_roots(top, bottom, total);
  const Roots points = detail::probes(bottom, order);
  const auto wanted = detail::read_at(points, [&](Root z) { return reading_of_roots(top, bottom, gain, z); });
  detail::Mismatch(wanted, detail::read_at(points, design), detail::Rounding::excused)
      .require_small("the sections",
                     "double cannot hold poles so near the unit circle and each other in one row");
  return design;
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

  Roots poles = detail::polynomial_roots(a);
  // Rounding decides the side on which a pole on the circle falls, so either method may speak for it.
  if (std::ranges::any_of(poles, is_unstable)) poles = detail::companion_roots(a);
  detail::require_stable(poles,
                         "rounding ruins a polynomial of high order, so give sections or roots instead");
  pad_with_origin(poles, order);
  // A first tap so small is a zero so far out that the search would leave the range of double.
  const double negligible =
      1e-100 * std::abs(std::ranges::max(b, {}, [](double tap) { return std::abs(tap); }));
  std::size_t delay = 0;
  while (delay + 1 < b.size() && std::abs(b[delay]) <= negligible) ++delay;
  Roots zeros = detail::polynomial_roots(b.subspan(delay));
  pad_with_origin(zeros, order - delay);
  detail::Gain gain;
  gain.multiply(Wide{b[delay]} / a[0]);
  detail::take_out_delays(zeros, gain);
  Design design = detail::design_from_roots(zeros, poles, gain);

  const std::vector<Wide> top(b.rbegin(), b.rend());
  const std::vector<Wide> bottom(a.rbegin(), a.rend());
  const Roots points = detail::probes(poles, order);
  const auto wanted = detail::read_at(points, [&](Root z) { return reading_of_polynomials(top, bottom, z); });
  detail::Mismatch(wanted, detail::read_at(points, design), detail::Rounding::excused)
      .require_small("the sections found for b and a", "give sections or roots instead");
  return design;
}

}  // namespace gyre
