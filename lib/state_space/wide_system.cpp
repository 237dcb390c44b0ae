#include "state_space/wide_system.hpp"

#include <limits>

#include "base/checks.hpp"
#include "design/eigenvalues.hpp"

namespace gyre::detail {
namespace {

Elimination<Root> shifted(const Matrix<Wide>& a, Root point) {
  Matrix<Root> matrix(a.rows(), a.rows());
  std::ranges::transform(a.values(), matrix.values().begin(), std::negate{});
  for (std::size_t i = 0; i < a.rows(); ++i) matrix(i, i) += point;
  return Elimination<Root>(std::move(matrix));
}

Wide reach_of(const Roots& points) {
  Wide reach = 0;
  for (const Root point : points) reach = std::max(reach, size_of(point));
  return reach;
}

}  // namespace

Roots spread_sample(Roots poles) {
  // Each probe is a solve. Up to 32 pairs all get one.
  constexpr std::size_t most_probes_times_states = 2048;
  const std::size_t stride = poles.size() * degree(poles) / (most_probes_times_states + 1) + 1;
  std::ranges::sort(poles, {}, [](Root pole) { return std::abs(1 - std::norm(pole)); });
  Roots sample;
  for (std::size_t i = 0; i < poles.size(); i += stride) sample.push_back(poles[i]);
  return sample;
}

WideSystem::WideSystem(Matrix<Wide> dynamics, Matrix<Wide> inputs)
    : a(std::move(dynamics)), b(std::move(inputs)), c(0, a.rows()), d(0, b.columns()) {}

WideSystem::WideSystem(const StateSpace& system)
    : a(converted<Wide>(system.a())),
      b(converted<Wide>(system.b())),
      c(converted<Wide>(system.c())),
      d(converted<Wide>(system.d())) {}

WideSystem WideSystem::in(const Coordinates& coordinates) const {
  WideSystem moved = *this;
  moved.a = coordinates.applied_to(a);
  for (std::size_t i = 0; i < a.rows(); ++i) {
    const std::size_t old = coordinates.order[i];
    const Wide scale = coordinates.scale[old];
    for (std::size_t k = 0; k < b.columns(); ++k) moved.b(i, k) = scale == 0 ? 0 : b(old, k) / scale;
    for (std::size_t k = 0; k < c.rows(); ++k) moved.c(k, i) = c(k, old) * scale;
  }
  return moved;
}

WideSystem WideSystem::dual() const {
  WideSystem turned = *this;
  turned.a = transposed(a);
  turned.b = transposed(c);
  turned.c = transposed(b);
  turned.d = transposed(d);
  return turned;
}

StateSpace WideSystem::rounded() const {
  return {converted<double>(a), converted<double>(b), converted<double>(c), converted<double>(d)};
}

Roots WideSystem::poles() const { return eigenvalues(a.values(), a.rows()); }

// With x = (z - A)^-1 B and y = C (z - A)^-1, the gain moves by y dA x + y dB + dC x + dD.
std::vector<Reading> WideSystem::read_at(const Roots& points) const {
  const WideSystem s = in(balanced_coordinates(a));
  const Matrix<Root> inputs = converted<Root>(s.b);
  const Matrix<Root> outputs = converted<Root>(s.c);
  const Matrix<Wide> links = sizes_of(s.a);
  std::vector<Reading> readings;
  for (const Root point : points) {
    const Elimination<Root> resolvent = shifted(s.a, point);
    if (resolvent.is_singular()) {
      constexpr Wide infinity = std::numeric_limits<Wide>::infinity();
      readings.insert(readings.end(), d.values().size(), {infinity, infinity});
      continue;
    }
    const Matrix<Root> x = resolvent.solve(inputs);
    const Matrix<Wide> held = sizes_of(x);
    Matrix<Wide> terms = times(links, held);
    for (std::size_t k = 0; k < terms.values().size(); ++k) terms.values()[k] += std::abs(s.b.values()[k]);
    const Matrix<Wide> inner =
        times(transposed(sizes_of(resolvent.solve_transposed(transposed(outputs)))), terms);
    const Matrix<Wide> outer = times(sizes_of(s.c), held);
    const Matrix<Root> gain = times(outputs, x);
    for (std::size_t k = 0; k < d.values().size(); ++k) {
      readings.push_back(
          {gain.values()[k] + d.values()[k],
           double_rounding * (inner.values()[k] + outer.values()[k] + std::abs(d.values()[k]))});
    }
  }
  return readings;
}

std::vector<Wide> WideSystem::state_peaks(const Roots& points) const {
  const std::size_t n = a.rows();
  const Coordinates coordinates = balanced_coordinates(a);
  const WideSystem s = in(coordinates);
  std::vector<Wide> sizes(n);
  for (const Root point : points) {
    const Elimination<Root> resolvent = shifted(s.a, point);
    if (resolvent.is_singular()) continue;
    const Matrix<Root> x = resolvent.solve(converted<Root>(s.b));
    for (std::size_t k = 0; k < x.values().size(); ++k) {
      const std::size_t state = coordinates.order[k / x.columns()];
      sizes[state] = std::max(sizes[state], size_of(x.values()[k]) * coordinates.scale[state]);
    }
  }
  return sizes;
}

// A state in which large terms cancel must not count as tiny, or its row of A would be huge.
std::vector<Wide> WideSystem::state_sizes(const Roots& points) const {
  std::vector<Wide> sizes = state_peaks(points);
  constexpr Wide largest_link = 1024;
  const std::size_t n = a.rows();
  const Wide reach = reach_of(points);
  bool changed = true;
  for (std::size_t sweep = 0; changed && sweep < n; ++sweep) {
    changed = false;
    for (std::size_t k = 0; k < n * n; ++k) {
      const Wide least = std::abs(a.values()[k]) * sizes[k % n] / (largest_link * reach);
      if (least <= sizes[k / n] || k / n == k % n) continue;
      sizes[k / n] = least;
      changed = true;
    }
  }
  std::ranges::transform(sizes, sizes.begin(), nearest_power_of_two);
  return sizes;
}

Coordinates WideSystem::even_coordinates(const Roots& points) const {
  const std::vector<Wide> driven = state_sizes(points);
  const std::vector<Wide> heard = dual().state_sizes(points);
  Wide level = 0;
  for (std::size_t i = 0; i < driven.size(); ++i) level = std::max(level, std::sqrt(driven[i] * heard[i]));
  if (level == 0) level = 1;
  Coordinates coordinates = balanced_coordinates(a);
  for (std::size_t i = 0; i < driven.size(); ++i) {
    if (driven[i] == 0 && heard[i] == 0) continue;
    const Wide one_sided = driven[i] == 0 ? level / heard[i] : driven[i] / level;
    coordinates.scale[i] =
        nearest_power_of_two(driven[i] == 0 || heard[i] == 0 ? one_sided : std::sqrt(driven[i] / heard[i]));
  }
  // Nothing so far limits what enters a block that is not heard. Going downstream, each grows to hold it.
  const std::vector<std::size_t>& order = coordinates.order;
  std::vector<Wide>& scale = coordinates.scale;
  for (std::size_t block = coordinates.block_ends.size(); block-- > 0;) {
    const std::size_t first = block == 0 ? 0 : coordinates.block_ends[block - 1];
    const std::size_t end = coordinates.block_ends[block];
    if (heard[order[first]] != 0) continue;
    Wide entering = 0;
    for (std::size_t i = first; i < end; ++i) {
      for (std::size_t j = end; j < order.size(); ++j)
        entering = std::max(entering, std::abs(a(order[i], order[j])) * scale[order[j]] / scale[order[i]]);
    }
    const Wide growth = nearest_power_of_two(std::max(entering / reach_of(points), 1.0_w));
    for (std::size_t i = first; i < end; ++i) scale[order[i]] *= growth;
  }
  return coordinates;
}

Roots system_probes(const Roots& poles) {
  // With few sharp poles to mark it, as in a FIR, the pass band must be found by the even points.
  Roots damped = poles;
  std::erase_if(damped, [](Root pole) { return std::abs(pole) > 0.9_w; });
  return probes(spread_sample(poles), 2 + degree(damped) / 8);
}

Roots probes_in_any_time(const Roots& poles) {
  // Rounding scatters repeated poles on the circle or the axis by about this much.
  constexpr Wide scatter = 1e-4_w;
  const bool may_be_discrete = std::ranges::all_of(poles, [](Root p) { return std::abs(p) < 1 + scatter; });
  const bool may_be_continuous =
      std::ranges::all_of(poles, [](Root p) { return p.real() <= scatter * size_of(p); });
  Roots points = may_be_discrete ? system_probes(poles) : Roots{};
  // Several poles at 0 are most likely delays, and rounding scatters them far enough to spoil a probe nearby.
  Roots delays = poles;
  std::erase_if(delays, [near = 1e-7_w * reach_of(poles)](Root pole) { return size_of(pole) > near; });
  if (may_be_discrete && (!may_be_continuous || degree(delays) > 1)) return points;
  for (const Root pole : spread_sample(poles)) {
    const Wide radius = std::abs(pole);
    const Wide margin = std::abs(pole.real());
    if (radius == 0) continue;
    points.push_back(margin < 10 * unit_circle_tolerance * radius ? pole + radius / 100
                                                                  : Root(0, pole.imag() + margin / 3));
    if (points.size() < 4) points.emplace_back(radius / 7, 2 * radius);
  }
  return points.empty() ? system_probes({}) : points;
}

Matrix<Wide> checked_inverse(const Matrix<Wide>& matrix, std::string_view complaint) {
  const Elimination<Wide> elimination(matrix);
  if (elimination.is_singular()) refuse(complaint);
  Matrix<Wide> identity(matrix.rows(), matrix.rows());
  for (std::size_t i = 0; i < matrix.rows(); ++i) identity(i, i) = 1;
  Matrix<Wide> inverse = elimination.solve(identity);
  // The determinant's relative change for a relative change of each entry, which no scaling alters.
  Wide sensitivity = 0;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.rows(); ++j) sensitivity += std::abs(matrix(i, j) * inverse(j, i));
  }
  if (!(8 * double_rounding * sensitivity < 1)) refuse(complaint);
  return inverse;
}

}  // namespace gyre::detail
