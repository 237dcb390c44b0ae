#pragma once

#include <span>
#include <vector>

#include "planner/spectrum.hpp"

namespace gyre::detail {

// The factors of one stage, by index.
using Group = std::vector<std::size_t>;

// Shares factors out between stages so that close poles, whose residues would be large and cancel, do not
// meet.
class Grouping {
 public:
  explicit Grouping(std::span<const Factor> factors);

  std::vector<Group> split(Group members, std::size_t stages) const;

 private:
  std::vector<double> radius_;
  std::vector<std::vector<double>> conflict_;
};

// Those worth trying: 1, 2, 3, 4, 6, 8, 12, ... and at last one stage for each section.
std::vector<std::size_t> stage_counts(std::size_t sections);

// Orders stages, given as log_power() curves, so that at each cut the signal so far is as small as it can be
// beside the gain still to come: their product is how much a rounding error made there is amplified.
std::vector<std::size_t> quietest_order(const std::vector<Curve>& stages, const Grid& grid);

}  // namespace gyre::detail
