#include "design/factors.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/checks.hpp"
#include "base/exact.hpp"

namespace gyre::detail {
namespace {

// Stands for a delay while zeros are handed out, and is farther from every pole than any real zero.
constexpr Wide at_infinity = 1e150_w;

bool is_real(Root root) { return root.imag() == 0; }

// The sum with its rounding errors added back, since it cancels when a root is near the point of evaluation.
Wide careful_sum(Wide a, Wide b, Wide c) {
  const Wide partial = a + b;
  const Wide total = partial + c;
  return total + (error_of_sum(a, b, partial) + error_of_sum(partial, c, total));
}

// Real poles share a section with their neighbour, unless `may_split` and the two need opposite anchors. One
// that is left alone is listed with a pole at the origin, and its factor starts with the zero that cancels
// that.
std::vector<Factor> group_poles(const Roots& poles, bool may_split) {
  std::vector<Wide> reals;
  for (const Root pole : poles) {
    if (is_real(pole)) reals.push_back(pole.real());
  }
  std::ranges::sort(reals, std::greater{});
  std::vector<Factor> factors;
  for (std::size_t i = 0; i < reals.size(); ++i) {
    const bool alone = i + 1 == reals.size() || (may_split && reals[i] > 0.5 && reals[i + 1] < -0.5);
    Factor factor{.poles = {0, reals[i]}, .zeros = {}, .zero_count = alone ? 1U : 0U};
    if (!alone) factor.poles[0] = reals[++i];
    if (std::norm(factor.poles[0]) > std::norm(factor.poles[1])) std::swap(factor.poles[0], factor.poles[1]);
    factors.push_back(factor);
  }
  for (const Root pole : poles) {
    if (!is_real(pole)) factors.push_back({.poles = {pole, std::conj(pole)}, .zeros = {}, .zero_count = 0});
  }
  return factors;
}

Wide squared_distance(Root zero, Root pole) {
  return std::norm(zero - Root(pole.real(), std::abs(pole.imag())));
}

Roots::iterator nearest(Roots& zeros, Root pole, bool real_only) {
  return std::ranges::min_element(zeros, {}, [&](Root zero) {
    return real_only && !is_real(zero) ? std::numeric_limits<Wide>::infinity() : squared_distance(zero, pole);
  });
}

void take_zeros(Factor& factor, Roots& zeros) {
  const auto take = [&](Root pole, bool real_only) {
    const auto found = nearest(zeros, pole, real_only);
    const Root zero = *found;
    zeros.erase(found);
    return zero;
  };
  const bool padded = factor.zero_count == 1;
  const Root first = take(factor.poles[1], padded);
  if (!is_real(first)) {
    if (padded) zeros.emplace_back(0);
    factor.zeros = {first, std::conj(first)};
    factor.zero_count = 2;
    return;
  }
  const Root second = padded ? Root(0) : take(factor.poles[0], true);
  factor.zero_count = 0;
  for (const Root zero : {first, second}) {
    if (zero.real() != at_infinity) factor.zeros[factor.zero_count++] = zero;
  }
}

}  // namespace

bool is_padded(const Factor& factor) {
  return factor.poles[0] == Root(0) &&
         std::ranges::count(std::span(factor.zeros).first(factor.zero_count), Root(0)) > 0;
}

void Gain::multiply(Wide factor) {
  int shift = 0;
  mantissa = std::frexp(mantissa * factor, &shift);
  exponent += shift;
}

Roots quadratic_roots(double c0, double c1, double c2) {
  if (c0 == 0) return c1 == 0 ? Roots{} : Roots{-Wide{c2} / c1};
  if (c2 == 0) return {-Wide{c1} / c0, 0};
  // Solve for the offset from the nearest of -1, 0 and 1, where the discriminant does not cancel.
  const Wide centre = -Wide{c1} / (2 * Wide{c0});
  const Wide anchor = std::abs(centre) > 0.5 && std::abs(centre) < 2 ? std::copysign(1.0_w, centre) : 0;
  const Wide mean = -(c1 + 2 * anchor * c0) / (2 * Wide{c0});
  const Wide product = careful_sum(anchor * anchor * c0, anchor * c1, c2) / c0;
  const Wide discriminant = mean * mean - product;
  if (discriminant < 0) return {Root(centre, std::sqrt(-discriminant))};
  const Wide outer = mean + std::copysign(std::sqrt(discriminant), mean);
  return {anchor + outer, anchor + (outer == 0 ? 0 : product / outer)};
}

std::size_t degree(const Roots& roots) {
  return 2 * roots.size() - static_cast<std::size_t>(std::ranges::count_if(roots, is_real));
}

std::vector<std::complex<double>> with_conjugates(const Roots& roots) {
  std::vector<std::complex<double>> all;
  for (const Root root : roots) {
    all.emplace_back(root);
    if (!is_real(root)) all.emplace_back(std::conj(root));
  }
  return all;
}

Design with_unit_dc_gain(const Design& design) {
  std::vector<Design::Row> rows = design.sos();
  const double level = design.response(0, 1).real();
  for (std::size_t i = 0; i < 3; ++i) rows[0][i] /= level;
  return Design::from_sos(rows);
}

double largest_pole_radius(const Design& design) {
  double radius = 0;
  for (const std::complex<double> pole : design.poles()) radius = std::max(radius, std::abs(pole));
  return radius;
}

Conjugates pair_conjugates(std::span<const Root> all, Wide tolerance) {
  Conjugates found;
  for (const Root root : all) {
    const Wide slack = tolerance * size_of(root);
    if (std::abs(root.imag()) <= slack) {
      found.roots.emplace_back(root.real());
      continue;
    }
    const auto twin = std::ranges::find_if(
        found.unmatched, [&](Root other) { return size_of(std::conj(other) - root) <= slack; });
    if (twin == found.unmatched.end()) {
      found.unmatched.push_back(root);
    } else {
      found.unmatched.erase(twin);
      found.roots.emplace_back(root.real(), std::abs(root.imag()));
    }
  }
  return found;
}

void take_out_delays(Roots& zeros, Gain& gain) {
  const auto is_far = [](Root zero) { return size_of(zero) > 1e20_w; };
  for (const Root zero : zeros) {
    if (!is_far(zero)) continue;
    gain.multiply(is_real(zero) ? -zero.real() : std::abs(zero));
    if (!is_real(zero)) gain.multiply(std::abs(zero));
  }
  std::erase_if(zeros, is_far);
}

std::vector<Factor> pair_roots(Roots zeros, const Roots& poles, Pairing pairing) {
  zeros.insert(zeros.end(), degree(poles) - degree(zeros), at_infinity);
  std::vector<Factor> factors =
      group_poles(poles, pairing == Pairing::for_kernels || std::ranges::any_of(zeros, is_real));

  // Lone poles choose first, so that the real zeros left are even in number; then those with the nearest
  // zeros.
  std::vector<std::pair<Wide, std::size_t>> turns;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const Root pole = factors[i].poles[1];
    turns.emplace_back(factors[i].zero_count == 1 ? -1 : squared_distance(*nearest(zeros, pole, false), pole),
                       i);
  }
  std::ranges::sort(turns);
  for (const auto& turn : turns) take_zeros(factors[turn.second], zeros);
  return factors;
}

Design::Row to_row(const Factor& factor, Wide gain) {
  const auto expand = [](const std::array<Root, 2>& roots, std::size_t count,
                         Wide scale) -> std::array<Wide, 3> {
    if (count == 0) return {0, 0, scale};
    if (count == 1) return {0, scale, -scale * roots[0].real()};
    // The roots' product alone may leave the range.
    return {scale, -scale * (roots[0] + roots[1]).real(), (scale * roots[0] * roots[1]).real()};
  };
  const auto b = expand(factor.zeros, factor.zero_count, gain);
  const auto a = expand(factor.poles, 2, 1);
  Design::Row row{};
  for (std::size_t i = 0; i < 3; ++i) {
    // Adding zero turns -0 into 0, for printing.
    row[i] = static_cast<double>(b[i]) + 0.0;
    row[i + 3] = static_cast<double>(a[i]) + 0.0;
  }
  // Beside a slow pole, rounding would move an integrator well off the circle. This difference is exact.
  const Root outer = factor.poles[1];
  if (is_real(outer) && std::abs(outer) == 1 && (factor.poles[0] * outer).real() > 0)
    row[5] = std::abs(row[4]) - 1;
  return row;
}

void scale_rows(std::span<Design::Row> rows, Gain gain) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const int share = gain.exponent / static_cast<int>(rows.size() - i);
    gain.exponent -= share;
    const Wide factor = std::ldexp(i == 0 ? gain.mantissa : 1, share);
    if (factor != 0 && !std::isnormal(static_cast<double>(factor)))
      refuse("the gain is beyond the range of double; rescale it");
    for (std::size_t k = 0; k < 3; ++k) rows[i][k] = static_cast<double>(rows[i][k] * factor) + 0.0;
  }
}

FactoredDesign factorize(const Design& design, Pairing pairing) {
  FactoredDesign result;
  Roots zeros;
  Roots poles;
  for (const Design::Row& row : design.sos()) {
    result.gain.multiply(row[0] != 0 ? row[0] : (row[1] != 0 ? row[1] : row[2]));
    for (const Root zero : quadratic_roots(row[0], row[1], row[2])) zeros.push_back(zero);
    for (const Root pole : quadratic_roots(row[3], row[4], row[5])) poles.push_back(pole);
  }
  if (result.gain.mantissa == 0) return {{}, {0, 0}};

  Roots kept;
  for (const Root pole : poles) {
    const auto twin = std::ranges::find(zeros, pole);
    if (twin == zeros.end()) {
      kept.push_back(pole);
    } else {
      zeros.erase(twin);
    }
  }
  take_out_delays(zeros, result.gain);
  result.factors = pair_roots(std::move(zeros), kept, pairing);
  return result;
}

}  // namespace gyre::detail
