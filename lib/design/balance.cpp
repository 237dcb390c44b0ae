#include "design/balance.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace gyre::detail {
namespace {

// Whether state i is state j, or depends on it by any route.
Matrix<char> dependence(const Matrix<Wide>& a) {
  const std::size_t n = a.rows();
  Matrix<char> depends(n, n);
  for (std::size_t i = 0; i < n; ++i) {
    std::vector<std::size_t> found{i};
    found.reserve(n);
    depends(i, i) = 1;
    for (std::size_t next = 0; next < found.size() && found.size() < n; ++next) {
      for (std::size_t j = 0; j < n; ++j) {
        if (depends(i, j) != 0 || a(found[next], j) == 0) continue;
        depends(i, j) = 1;
        found.push_back(j);
      }
    }
  }
  return depends;
}

// Osborne's iteration. It is rounded to powers of two only at the end: steps that coarse would stall on a
// long chain of states, with each a factor of two from the last.
void balance_block(const Matrix<Wide>& a, std::span<const std::size_t> states, std::vector<Wide>& scale) {
  std::vector<std::vector<std::size_t>> neighbours(a.rows());
  std::size_t links = 0;
  for (const std::size_t i : states) {
    for (const std::size_t j : states) {
      if (i != j && (a(i, j) != 0 || a(j, i) != 0)) neighbours[i].push_back(j);
    }
    links += neighbours[i].size();
  }
  // Only chains converge slowly, and their sweeps are cheap.
  const std::size_t sweeps = 100 + 4000000 / links;
  bool changed = true;
  for (std::size_t sweep = 0; changed && sweep < sweeps; ++sweep) {
    changed = false;
    for (const std::size_t i : states) {
      Wide row = 0;
      Wide column = 0;
      for (const std::size_t j : neighbours[i]) {
        row += std::abs(a(i, j)) * scale[j];
        column += std::abs(a(j, i)) / scale[j];
      }
      const Wide even = std::sqrt(row / column);
      changed = changed || std::abs(even / scale[i] - 1) > 0.25_w / static_cast<Wide>(states.size());
      scale[i] = even;
    }
  }
  for (const std::size_t i : states) scale[i] = nearest_power_of_two(scale[i]);
}

}  // namespace

Coordinates::Coordinates(const Matrix<Wide>& a) : scale(a.rows(), 1) {
  const std::size_t n = a.rows();
  const Matrix<char> depends = dependence(a);
  // For each state, how many must still come before it.
  std::vector<std::size_t> waits(n);
  const auto precedes = [&](std::size_t i, std::size_t j) { return depends(i, j) > depends(j, i); };
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) waits[j] += precedes(i, j) ? 1U : 0U;
  }
  while (order.size() < n) {
    const auto first = static_cast<std::size_t>(std::ranges::find(waits, 0U) - waits.begin());
    for (std::size_t i = first; i < n; ++i) {
      if (depends(i, first) == 0 || depends(first, i) == 0) continue;
      order.push_back(i);
      waits[i] = n;
      for (std::size_t j = 0; j < n; ++j) waits[j] -= precedes(i, j) ? 1U : 0U;
    }
    block_ends.push_back(order.size());
  }
}

void Coordinates::balance(const Matrix<Wide>& a) {
  std::size_t first = 0;
  for (const std::size_t end : block_ends) {
    if (end - first > 1) balance_block(a, std::span(order).subspan(first, end - first), scale);
    first = end;
  }
}

Matrix<Wide> Coordinates::applied_to(const Matrix<Wide>& a) const {
  Matrix<Wide> moved(a.rows(), a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    if (scale[order[i]] == 0) continue;
    for (std::size_t j = 0; j < a.rows(); ++j)
      moved(i, j) = a(order[i], order[j]) * scale[order[j]] / scale[order[i]];
  }
  return moved;
}

Wide nearest_power_of_two(Wide size) {
  return size == 0 ? 0 : std::ldexp(1.0_w, std::ilogb(size * std::numbers::sqrt2_v<Wide>));
}

Coordinates balanced_coordinates(const Matrix<Wide>& a) {
  Coordinates coordinates(a);
  coordinates.balance(a);
  return coordinates;
}

}  // namespace gyre::detail
