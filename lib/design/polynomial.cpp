#include "design/polynomial.hpp"

#include <algorithm>
#include <limits>

#include "base/exact.hpp"
#include "design/eigenvalues.hpp"

namespace gyre::detail {
namespace {

constexpr Wide wide_epsilon = std::numeric_limits<Wide>::epsilon();

// A sum, and apart from it what rounding took from it.
struct CarriedSum {
  void add(Wide term) {
    const Wide before = sum;
    sum += term;
    lost += error_of_sum(before, term, sum);
  }

  void add_product(const Halves<Wide>& x, const Halves<Wide>& y) {
    const Wide rounded = x.whole * y.whole;
    lost += error_of_product(x, y, rounded);
    add(rounded);
  }

  Wide sum = 0;
  Wide lost = 0;
};

// Horner's rule, with a second one beside it for the rounding errors.
Root compensated_value(std::span<const Wide> falling, Root z) {
  const Halves x(z.real());
  const Halves y(z.imag());
  const Halves minus_y(-z.imag());
  Root value = 0;
  Root lost = 0;
  for (const Wide coefficient : falling) {
    const Halves u(value.real());
    const Halves v(value.imag());
    CarriedSum real{coefficient};
    real.add_product(u, x);
    real.add_product(v, minus_y);
    CarriedSum imaginary;
    imaginary.add_product(u, y);
    imaginary.add_product(v, x);
    value = {real.sum, imaginary.sum};
    lost = lost * z + Root(real.lost, imaginary.lost);
  }
  return value + lost;
}

// Division is slow, but its squares cannot leave the range.
Root reciprocal(Root z) {
  const Wide squared = std::norm(z);
  return squared > 1e-290_w && squared < 1e290_w ? std::conj(z) * (1 / squared) : 1.0_w / z;
}

// Divides out the roots at 0, 1 and -1 that leave no remainder. A search would scatter repeated ones, and
// push exact integrators off the circle.
Roots take_exact_roots(std::vector<Wide>& falling) {
  Roots roots;
  for (const Wide root : {0.0_w, 1.0_w, -1.0_w}) {
    while (falling.size() > 1) {
      CarriedSum remainder;
      for (const Wide coefficient : falling) {
        remainder = {remainder.sum * root, remainder.lost * root};
        remainder.add(coefficient);
      }
      if (remainder.sum + remainder.lost != 0) break;
      falling.pop_back();
      CarriedSum partial;
      for (Wide& coefficient : falling) {
        partial = {partial.sum * root, partial.lost * root};
        partial.add(coefficient);
        coefficient = partial.sum + partial.lost;
      }
      roots.emplace_back(root);
    }
  }
  return roots;
}

void add_eigenvalues(Roots& roots, std::span<const Wide> falling) {
  const std::size_t size = falling.size() - 1;
  std::vector<Wide> companion(size * size);
  for (std::size_t k = 0; k < size; ++k) {
    companion[k] = -falling[k + 1] / falling[0];
    if (k > 0) companion[k * size + k - 1] = 1;
  }
  for (const Root root : eigenvalues(companion, size)) roots.push_back(root);
}

// Each edge of the upper hull of the coefficients' logarithms stands for so many roots of about one size.
std::vector<Root> first_guesses(std::span<const Wide> falling) {
  std::vector<Wide> heights(falling.size());
  std::ranges::transform(falling, heights.begin(), [](Wide c) { return std::log2(std::abs(c)); });
  std::vector<Root> guesses;
  for (std::size_t from = 0, to = 0; from + 1 < falling.size(); from = to) {
    Wide steepest = -std::numeric_limits<Wide>::infinity();
    for (std::size_t k = from + 1; k < falling.size(); ++k) {
      const Wide slope = (heights[k] - heights[from]) / static_cast<Wide>(k - from);
      if (slope >= steepest) to = k;
      steepest = std::max(steepest, slope);
    }
    // No two guesses may be equal, and a set that is its own mirror image would stay so.
    for (std::size_t k = from; k < to; ++k) {
      const Wide turns = static_cast<Wide>(k - from) / static_cast<Wide>(to - from);
      guesses.push_back(
          std::polar(std::exp2(steepest), 2 * wide_pi * turns + 2.4_w * static_cast<Wide>(from) + 0.7_w));
    }
  }
  return guesses;
}

// The Aberth-Ehrlich iteration: Newton's method on all roots at once, with each repelled by the others.
// Returns those that it pins down, conjugates included.
std::vector<Root> simple_roots(std::span<const Wide> falling) {
  const std::vector<Wide> rising(falling.rbegin(), falling.rend());
  std::vector<Root> roots = first_guesses(falling);
  const auto count = static_cast<Wide>(roots.size());
  std::vector<Root> found;
  std::vector<char> resting(roots.size());
  for (int sweep = 0; sweep < 200; ++sweep) {
    for (std::size_t i = 0; i < roots.size(); ++i) {
      if (resting[i] != 0) continue;
      // Outside the circle, powers of 1 / z cannot overflow.
      const bool outside = std::norm(roots[i]) > 4;
      const Root at = outside ? reciprocal(roots[i]) : roots[i];
      const PolynomialValue p = evaluate(outside ? std::span(rising) : falling, at);
      const Root slope = outside ? (count * p.value - at * p.slope) * at : p.slope;
      Root repulsion = 0;
      for (std::size_t j = 0; j < roots.size(); ++j) {
        if (j != i) repulsion += reciprocal(roots[i] - roots[j]);
      }
      const Root step = p.value * reciprocal(slope - p.value * repulsion);
      const Wide noise = count * wide_epsilon * wide_epsilon * p.terms;
      const Wide near = 64 * wide_epsilon * size_of(roots[i]);
      // At a repeated root, rounding is all that is left of the slope.
      const bool can_move =
          std::isfinite(size_of(step)) && size_of(slope * roots[i]) > wide_epsilon * p.terms;
      if (can_move) roots[i] -= step;
      if (can_move && size_of(step) > near && size_of(p.value) > noise) continue;
      resting[i] = 1;
      if (can_move && noise <= near * size_of(slope)) found.push_back(roots[i]);
    }
  }
  return found;
}

// Divides by z - root, and by its conjugate's factor, from the end at which errors shrink. The scale is lost.
void divide_out(std::vector<Wide>& falling, Root root) {
  const bool outside = std::norm(root) > 1;
  if (outside) {
    std::ranges::reverse(falling);
    root = reciprocal(root);
  }
  const bool is_pair = root.imag() != 0;
  falling.resize(falling.size() - (is_pair ? 2 : 1));
  for (std::size_t k = 1; k < falling.size(); ++k) {
    falling[k] += (is_pair ? 2 : 1) * root.real() * falling[k - 1];
    if (is_pair && k > 1) falling[k] -= std::norm(root) * falling[k - 2];
  }
  if (outside) std::ranges::reverse(falling);
}

}  // namespace

Root monic_value(const Roots& roots, Root z, Wide scale) {
  Root value = scale;
  for (const Root root : roots) value *= root.imag() == 0 ? z - root : (z - root) * (z - std::conj(root));
  return value;
}

PolynomialValue evaluate(std::span<const Wide> falling, Root z) {
  const Wide radius = std::sqrt(std::norm(z));
  PolynomialValue p;
  for (const Wide coefficient : falling) {
    p.slope = p.slope * z + p.value;
    p.value = p.value * z + coefficient;
    p.terms = p.terms * radius + std::abs(coefficient);
  }
  if (size_of(p.value) < 1e9_w * wide_epsilon * p.terms) p.value = compensated_value(falling, z);
  return p;
}

Roots polynomial_roots(std::span<const double> falling) {
  std::vector<Wide> rest(falling.begin(), falling.end());
  Roots roots = take_exact_roots(rest);
  Roots simple = pair_conjugates(simple_roots(rest), 1024 * wide_epsilon).roots;
  if (degree(simple) + 1 == rest.size()) {
    roots.insert(roots.end(), simple.begin(), simple.end());
    return roots;
  }
  // The members of a cluster must err together, as eigenvalues do. Those need roots of about one size.
  std::ranges::sort(simple, std::greater{}, [](Root root) { return std::abs(std::log(std::norm(root))); });
  for (const Root root : simple) {
    if (std::abs(std::log2(std::abs(root))) < 4) break;
    divide_out(rest, root);
    roots.push_back(root);
  }
  add_eigenvalues(roots, rest);
  return roots;
}

Roots companion_roots(std::span<const double> falling) {
  std::vector<Wide> rest(falling.begin(), falling.end());
  Roots roots = take_exact_roots(rest);
  add_eigenvalues(roots, rest);
  return roots;
}

}  // namespace gyre::detail
