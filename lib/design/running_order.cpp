#include "design/running_order.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "design/polynomial.hpp"

namespace gyre::detail {
namespace {

// log2 of a gain, at each point.
using Levels = std::vector<double>;

// What the given order may lose, beyond what the whole does, and be kept.
constexpr double harmless_bits = 8;

Levels levels_of(const Design::Row& row, const Roots& points) {
  Levels levels;
  for (const Root z : points) {
    const Wide power = std::norm(quadratic_value(row.data(), z)) / std::norm(quadratic_value(&row[3], z));
    int exponent = 0;
    const auto mantissa = static_cast<double>(std::frexp(power, &exponent));
    levels.push_back(std::isnormal(mantissa) ? (std::log2(mantissa) + exponent) / 2 : 0);
  }
  return levels;
}

void add_levels(Levels& sum, const Levels& part) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += part[i];
}

// The peak of `before` and `next` together, plus the peak of the rest of `whole`.
double amplification(const Levels& before, const Levels& next, const Levels& whole) {
  double early = -std::numeric_limits<double>::infinity();
  double late = early;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const double level = before[i] + next[i];
    early = std::max(early, level);
    late = std::max(late, whole[i] - level);
  }
  return early + late;
}

double worst_amplification(const std::vector<Levels>& levels, std::span<const std::size_t> order,
                           const Levels& whole) {
  Levels before(whole.size());
  double worst = -std::numeric_limits<double>::infinity();
  for (const std::size_t next : order) {
    worst = std::max(worst, amplification(before, levels[next], whole));
    add_levels(before, levels[next]);
  }
  return worst;
}

// Takes the best next row each time.
std::vector<std::size_t> greedy_order(const std::vector<Levels>& levels, std::vector<std::size_t> order,
                                      const Levels& whole) {
  Levels before(whole.size());
  for (std::size_t place = 0; place < order.size(); ++place) {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t k = place; k < order.size(); ++k) {
      const double cost = amplification(before, levels[order[k]], whole);
      if (cost < least) std::swap(order[place], order[k]);
      least = std::min(least, cost);
    }
    add_levels(before, levels[order[place]]);
  }
  return order;
}

}  // namespace

RunningOrder running_order(std::span<const Design::Row> rows, const Roots& points) {
  if (rows.size() == 1) return {{0}, {0}};
  RunningOrder order;
  std::vector<Levels> levels;
  Levels whole(points.size());
  for (const Design::Row& row : rows) {
    order.rows.push_back(levels.size());
    add_levels(whole, levels.emplace_back(levels_of(row, points)));
  }
  const double given = worst_amplification(levels, order.rows, whole);
  if (given > std::ranges::max(whole) + harmless_bits) {
    std::vector<std::size_t> greedy = greedy_order(levels, order.rows, whole);
    if (worst_amplification(levels, greedy, whole) < given) order.rows = std::move(greedy);
  }
  Levels before(points.size());
  for (const std::size_t next : order.rows) {
    add_levels(before, levels[next]);
    order.peak_exponents.push_back(static_cast<int>(std::lround(std::ranges::max(before))));
  }
  return order;
}

}  // namespace gyre::detail
