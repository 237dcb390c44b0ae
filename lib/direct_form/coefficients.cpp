#include <gyre/direct_form.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/checks.hpp"
#include "base/double_double.hpp"
#include "kernels/dispatch.hpp"

namespace gyre {
namespace {

using detail::Extended;
using detail::refuse;
using detail::Wide;

// Schur and Cohn's test, which finds no roots. The circle is a little wider, to take in an integrator's.
bool has_no_growing_pole(std::span<const double> a) {
  std::array<Extended, max_poles + 1> terms;
  Extended scale = 1;
  for (std::size_t k = 0; k < a.size(); ++k, scale = scale * (1 - 1e-6)) terms[k] = a[k] * scale;
  for (std::size_t last = a.size() - 1; last > 0; --last) {
    const Extended reflection = terms[last] / terms[0];
    if (!(static_cast<double>((1 - reflection) * (1 + reflection)) > 0)) return false;
    for (std::size_t low = 0, high = last; low <= high && static_cast<double>(reflection) != 0;
         ++low, --high) {
      const Extended lower = terms[low] - reflection * terms[high];
      terms[high] = terms[high] - reflection * terms[low];
      terms[low] = lower;
    }
  }
  return true;
}

}  // namespace

DirectForm::DirectForm(std::size_t sections, std::size_t order, bool has_feedback, std::optional<Isa> isa)
    : sections_(sections), order_(order), has_feedback_(has_feedback), isa_(detail::choose_isa(isa)) {
  if (state_size() > max_poles)
    refuse("the filter has ", state_size(), " states, and the limit is ", max_poles);
  coefficients_.reserve(sections * 2 * (order + 1));
}

void DirectForm::add_section(std::span<const double> b, std::span<const double> a) {
  if (a[0] == 0) refuse("a0 is 0; it is usually 1");
  for (const std::span<const double> terms : {b, a}) {
    for (std::size_t k = 0; k <= order_; ++k)
      detail::require_finite("a coefficient",
                             coefficients_.emplace_back(k < terms.size() ? terms[k] / a[0] : 0));
  }
  if (!has_no_growing_pole(std::span(coefficients_).last(order_ + 1).first(a.size())))
    refuse("the filter is unstable: it has a pole outside the unit circle, or three at one place on it");
}

DirectForm DirectForm::from_sos(std::span<const Design::Row> rows, std::optional<Isa> isa) {
  if (rows.empty()) refuse("the filter has 0 sections; give at least one row of b0 b1 b2 a0 a1 a2");
  DirectForm form(rows.size(), 2, true, isa);
  for (const Design::Row& row : rows) form.add_section(std::span(row).first(3), std::span(row).last(3));
  return form;
}

DirectForm DirectForm::from_ba(std::span<const double> b, std::span<const double> a, std::optional<Isa> isa) {
  if (b.empty() || a.empty()) refuse("b or a is empty; give each at least one number");
  DirectForm form(1, std::max(b.size(), a.size()) - 1, a.size() > 1, isa);
  form.add_section(b, a);
  return form;
}

bool DirectForm::settles() const noexcept {
  for (std::size_t s = 0; s < sections_; ++s) {
    const double* const a = &coefficients_[(2 * s + 1) * (order_ + 1)];
    const Wide size = std::accumulate(a, a + order_ + 1, Wide{0},
                                      [](Wide sum, double term) { return sum + std::abs(term); });
    // Rounding the coefficients could make as much.
    if (std::abs(std::accumulate(a, a + order_ + 1, Wide{0})) <= 0x1p-54 * size) return false;
  }
  return true;
}

}  // namespace gyre
