// Between Design and StateSpace.
#include <gyre/state_space.hpp>

#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "design/eigenvalues.hpp"
#include "design/from_roots.hpp"
#include "design/limits.hpp"
#include "state_space/section.hpp"

namespace gyre {
namespace {

using detail::refuse;
using detail::Wide;

StateSpace bare_gain(Wide gain) { return {{}, {}, {}, {{static_cast<double>(gain)}}}; }

StateSpace coupled_section(const detail::Factor& factor, const detail::Section& section) {
  const auto a00 = static_cast<double>(section.a.m00);
  const auto a11 = static_cast<double>(section.a.m11);
  const auto c0 = static_cast<double>(section.c.first);
  if (detail::is_padded(factor)) return {{{a11}}, {{1}}, {{c0}}, {{0}}};
  const auto b = static_cast<double>(factor.poles[0].imag());
  const double link = b == 0 ? 1 : b;
  return {
      {{a00, 0 - b}, {link, a11}}, {{1}, {0}}, {{c0, static_cast<double>(section.c.second / link)}}, {{0}}};
}

StateSpace side_by_side(std::span<const detail::Factor> factors, Wide gain) {
  const detail::Bank bank = detail::partial_fractions(factors, gain);
  if (!detail::is_finite(bank))
    refuse("the design has a repeated pole, so it has no block-diagonal form; use the cascade");
  StateSpace system = bare_gain(bank.direct);
  for (std::size_t k = 0; k < factors.size(); ++k)
    system = parallel(system, coupled_section(factors[k], bank.sections[k]));
  return system;
}

// The rows and columns of one input and one output: [A b; c d], row after row.
std::vector<Wide> system_matrix(const StateSpace& system, std::size_t input, std::size_t output) {
  const std::size_t n = system.states();
  std::vector<Wide> entries;
  for (std::size_t row = 0; row <= n; ++row) {
    for (std::size_t column = 0; column < n; ++column)
      entries.push_back(row < n ? system.a()(row, column) : system.c()(output, column));
    entries.push_back(row < n ? system.b()(row, input) : system.d()(output, input));
  }
  return entries;
}

// Points just outside the circle, beside the poles, where the response is largest and known best.
std::vector<std::complex<double>> probes(const detail::Roots& poles) {
  std::vector<std::complex<double>> points{{0.3, 1.1}, {-0.9, 0.7}, {1.05, 0.2}};
  const std::size_t stride = poles.size() / 8 + 1;
  for (std::size_t i = 0; i < poles.size(); i += stride) {
    const std::complex<double> pole(poles[i]);
    points.push_back(std::polar(1 + std::max(1 - std::abs(pole), 1e-7), std::arg(pole)));
  }
  return points;
}

detail::Root monic_value(const detail::Roots& roots, detail::Root z) {
  detail::Root value = 1;
  for (const detail::Root root : roots)
    value *= root.imag() == 0 ? z - root : (z - root) * (z - std::conj(root));
  return value;
}

}  // namespace

StateSpace canonical_form(const Design& design) {
  const auto [b, a] = detail::polynomials(design);
  const std::size_t n = a.size() - 1;
  Matrix<double> companion(n, n);
  Matrix<double> input(n, 1);
  Matrix<double> output(1, n);
  for (std::size_t k = 0; k < n; ++k) {
    companion(0, k) = static_cast<double>(-a[k + 1]);
    (k == 0 ? input(0, 0) : companion(k, k - 1)) = 1;
    output(0, k) = static_cast<double>(b[k + 1] - b[0] * a[k + 1]);
  }
  return {companion, input, output, {{static_cast<double>(b[0])}}};
}

StateSpace coupled_cascade_form(const Design& design) {
  StateSpace system = bare_gain(1);
  for (const Design::Row& row : design.sos())
    system = series(system, block_diagonal_form(Design::from_sos(std::span(&row, 1))));
  return system;
}

StateSpace block_diagonal_form(const Design& design) {
  const detail::FactoredDesign factored = detail::factorize(design);
  return side_by_side(factored.factors, std::ldexp(factored.gain.mantissa, factored.gain.exponent));
}

Design to_design(const StateSpace& system, std::size_t input, std::size_t output) {
  detail::require_index("input", input, system.inputs());
  detail::require_index("output", output, system.outputs());
  detail::require_pole_count(system.states());
  const std::vector<Wide> entries(system.a().values().begin(), system.a().values().end());
  const detail::Roots poles = detail::eigenvalues(entries, system.states());
  detail::require_stable(poles, "a continuous system needs bilinear() first");

  std::vector<std::pair<detail::Root, detail::Root>> samples;
  for (const std::complex<double> z : probes(poles))
    samples.emplace_back(z, system.transfer(z)(output, input));
  const auto [loudest, peak] =
      *std::ranges::max_element(samples, {}, [](const auto& sample) { return std::abs(sample.second); });
  if (peak == 0.0L) return detail::design_from_roots({}, {}, {0, 0});

  // The zeros fix the response up to a gain, which is read where it is largest.
  detail::Roots zeros = detail::pencil_roots(system_matrix(system, input, output), system.states() + 1);
  std::ranges::sort(zeros, {}, [](detail::Root zero) { return std::abs(zero); });
  while (detail::degree(zeros) > system.states()) zeros.pop_back();
  const auto shape = [&](detail::Root z) { return monic_value(zeros, z) / monic_value(poles, z); };
  const Wide gain = (peak / shape(loudest)).real();
  for (const auto& [z, value] : samples) {
    const auto mismatch = static_cast<double>(std::abs(gain * shape(z) - value) / std::abs(peak));
    if (!(mismatch < 1e-6)) {
      refuse("the system's roots give its response only to ", mismatch,
             " of its peak, and the limit is 1e-06; start from a better conditioned form");
    }
  }
  detail::Gain total;
  total.multiply(gain);
  return detail::design_from_roots(zeros, poles, total);
}

}  // namespace gyre
