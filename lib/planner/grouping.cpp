#include "planner/grouping.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace gyre::detail {
namespace {

using Complex = std::complex<double>;

// How much two modes overlap: 0 if they are orthogonal, and large if they are equal. It is minus the log of
// the poles' pseudo-hyperbolic distance, the factor by which each inflates the other's residue.
double overlap(Complex p, Complex q) {
  constexpr double floor = 1e-60;
  return std::log((std::norm(1.0 - p * std::conj(q)) + 1e-30) / (std::norm(p - q) + floor));
}

}  // namespace

Grouping::Grouping(std::span<const Factor> factors)
    : conflict_(factors.size(), std::vector<double>(factors.size())) {
  for (std::size_t i = 0; i < factors.size(); ++i) {
    radius_.push_back(std::abs(Complex(factors[i].poles[1])));
    for (std::size_t j = 0; j < i; ++j) {
      for (const Root p : factors[i].poles) {
        for (const Root q : factors[j].poles) conflict_[i][j] += overlap(Complex(p), Complex(q));
      }
      conflict_[j][i] = conflict_[i][j];
    }
  }
}

std::vector<Group> Grouping::split(Group members, std::size_t stages) const {
  // The most damped poles overlap the most, so they get the first pick.
  std::ranges::stable_sort(members, {}, [&](std::size_t index) { return radius_[index]; });
  std::vector<Group> groups(std::min(stages, members.size()));
  for (const std::size_t member : members) {
    const auto best = std::ranges::min_element(groups, {}, [&](const Group& group) {
      double conflict = group.empty() ? -1 : 0;
      for (const std::size_t other : group) conflict += conflict_[member][other];
      return conflict;
    });
    best->push_back(member);
  }
  return groups;
}

std::vector<std::size_t> quietest_order(const std::vector<Curve>& stages, const Grid& grid) {
  std::vector<std::size_t> order(stages.size());
  std::iota(order.begin(), order.end(), 0);
  if (stages.size() == 1) return order;

  Curve before(grid.size());
  Curve after(grid.size());
  std::vector<Curve> gain;
  std::vector<Curve> loss;
  for (const Curve& stage : stages) {
    add_to(after, stage);
    // A higher floor here, so that dividing by it cannot lift the floor of the other curves into view.
    const Curve power = relative_power(stage, -200);
    gain.push_back(weighted(power, grid));
    Curve& inverse = loss.emplace_back(grid.size());
    for (std::size_t i = 0; i < grid.size(); ++i) inverse[i] = grid.weight[i] / power[i];
  }
  for (auto next = order.begin(); next + 1 != order.end(); ++next) {
    const Curve signal = relative_power(before);
    const Curve to_come = relative_power(after);
    std::vector<double> noise(stages.size());
    for (auto stage = next; stage != order.end(); ++stage) {
      noise[*stage] = dot(signal, gain[*stage]) * dot(to_come, loss[*stage]);
    }
    std::iter_swap(next, std::ranges::min_element(next, order.end(), {},
                                                  [&](std::size_t stage) { return noise[stage]; }));
    add_to(before, stages[*next]);
    add_to(after, stages[*next], -1);
  }
  return order;
}

std::vector<std::size_t> stage_counts(std::size_t sections) {
  std::vector<std::size_t> counts;
  for (std::size_t count = 1; count < sections;
       count += std::max<std::size_t>(1, std::bit_floor(count) / 2)) {
    counts.push_back(count);
  }
  counts.push_back(std::max<std::size_t>(sections, 1));
  return counts;
}

}  // namespace gyre::detail
