#include "state_space/section.hpp"

#include <algorithm>
#include <cmath>

namespace gyre::detail {
namespace {

// prod(z - root), with the state matrix of `own` for z. Roots are only ever subtracted, never squared first,
// so the result keeps its relative precision however close they are to own's poles.
Matrix2 evaluate(const std::array<Root, 2>& roots, std::size_t count, const Factor& own) {
  if (count == 0) return Matrix2::diagonal(1);
  const Matrix2 z = state_matrix(own);
  const Matrix2 first = z.minus_diagonal(roots[0].real());
  if (count == 1) return first;
  const Matrix2 second = z.minus_diagonal(roots[1].real());
  const Wide heights = (roots[0].imag() - own.poles[0].imag()) * (roots[0].imag() + own.poles[0].imag());
  const Wide slope = first.m11 + second.m00;
  return {first.m00 * second.m00 + heights, z.m01 * slope, slope, first.m11 * second.m11 + heights};
}

// A factor without its padding, which would otherwise count as a pole that it shares with others at the
// origin.
struct Reduced {
  Factor factor;
  std::size_t pole_count;
};

Reduced without_padding(Factor factor) {
  if (!is_padded(factor)) return {factor, 2};
  factor.poles[0] = factor.poles[1];
  if (factor.zeros[0] == Root(0)) factor.zeros[0] = factor.zeros[1];
  --factor.zero_count;
  return {factor, 1};
}

}  // namespace

Matrix2 state_matrix(const Factor& factor) {
  return {factor.poles[0].real(), factor.poles[0].imag() * factor.poles[1].imag(), 1, factor.poles[1].real()};
}

// A section's second state is x / D(z), so the part of M(z) / D(z) that belongs to D is (0, 1) M(A) q.
// With a matrix for z, one formula serves complex, real and double poles.
Bank partial_fractions(std::span<const Factor> factors, Wide gain) {
  std::vector<Reduced> reduced;
  reduced.reserve(factors.size());
  for (const Factor& factor : factors) reduced.push_back(without_padding(factor));
  Bank bank{{}, gain};
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const Factor& own = reduced[i].factor;
    if (factors[i].zero_count < 2) bank.direct = 0;
    Vector2 c = Vector2{0, gain} * evaluate(own.zeros, own.zero_count, own);
    for (const auto& [other, pole_count] : reduced) {
      if (&other == &own) continue;
      c = c * evaluate(other.zeros, other.zero_count, own) * evaluate(other.poles, pole_count, own).inverse();
    }
    // For a lone pole, that gave the residue.
    if (reduced[i].pole_count == 1) c = {c.second, c.second * own.poles[1].real()};
    bank.sections.push_back({state_matrix(factors[i]), c});
  }
  return bank;
}

bool is_finite(const Bank& bank) {
  return std::ranges::all_of(bank.sections, [](const Section& section) {
    return std::isfinite(section.c.first + section.c.second);
  });
}

Vector2 settled_state(const Section& section) {
  return section.a.minus_diagonal(1).inverse() * Vector2{-1, 0};
}

Wide dc_gain(const Bank& bank) {
  Wide gain = bank.direct;
  for (const Section& section : bank.sections) {
    const Vector2 state = settled_state(section);
    gain += section.c.first * state.first + section.c.second * state.second;
  }
  return gain;
}

}  // namespace gyre::detail
