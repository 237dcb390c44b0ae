// From a Design to a StateSpace.
#include "state_space/forms.hpp"

#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "design/multiply_out.hpp"
#include "state_space/section.hpp"
#include "state_space/wide_system.hpp"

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

detail::Mismatch mismatch_of(const StateSpace& form, const Design& design, detail::Rounding rounding) {
  detail::Roots poles;
  for (const std::complex<double> pole : design.poles()) {
    if (pole.imag() >= 0) poles.emplace_back(pole);
  }
  const detail::Roots points = detail::system_probes(poles);
  return {detail::read_at(points, design), detail::WideSystem(form).read_at(points), rounding};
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
  StateSpace system(companion, input, output, {{static_cast<double>(b[0])}});
  mismatch_of(system, design, detail::Rounding::excused)
      .require_small("the canonical form", "double cannot hold its polynomials, so use coupled_cascade_form");
  return system;
}

StateSpace coupled_cascade_form(const Design& design) {
  StateSpace system = bare_gain(1);
  for (const Design::Row& row : design.sos())
    system = series(system, detail::unchecked_block_diagonal_form(Design::from_sos(std::span(&row, 1))));
  mismatch_of(system, design, detail::Rounding::counted)
      .require_small("the coupled cascade",
                     "the order of the sections amplifies rounding, so let from_zpk choose one");
  return system;
}

StateSpace detail::unchecked_block_diagonal_form(const Design& design) {
  const detail::FactoredDesign factored = detail::factorize(design, Pairing::fewest_states);
  return side_by_side(factored.factors, std::ldexp(factored.gain.mantissa, factored.gain.exponent));
}

StateSpace block_diagonal_form(const Design& design) {
  StateSpace system = detail::unchecked_block_diagonal_form(design);
  mismatch_of(system, design, detail::Rounding::counted)
      .require_small("the block-diagonal form", "the sections of close poles cancel, so use the cascade");
  return system;
}

}  // namespace gyre
