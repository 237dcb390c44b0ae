#pragma once

#include <string_view>
#include <vector>

#include <gyre/state_space.hpp>

#include "design/balance.hpp"
#include "design/response_check.hpp"
#include "design/wide_matrix.hpp"

// A user's states may be in any units: those of SciPy's tf2ss differ by 1e30 for an analogue filter of
// order 8. So the toolkit works in coordinates of its own choice.

namespace gyre::detail {

struct WideSystem {
  explicit WideSystem(const StateSpace& system);
  // With no outputs.
  WideSystem(Matrix<Wide> dynamics, Matrix<Wide> inputs);

  WideSystem in(const Coordinates& coordinates) const;

  // (A', C', B', D'), in which what is heard and what is driven change places.
  WideSystem dual() const;

  // Throws if an entry overflows.
  StateSpace rounded() const;

  Roots poles() const;

  // Each point's outputs x inputs gains. At a pole they are not finite.
  std::vector<Reading> read_at(const Roots& points) const;

  // For each state, a power of two near the largest gain to it from an input; 0 if none drives it.
  std::vector<Wide> state_sizes(const Roots& points) const;
  // What state_sizes() starts from: each state's largest response at the points.
  std::vector<Wide> state_peaks(const Roots& points) const;

  // In which each state is driven about as strongly as it is heard.
  Coordinates even_coordinates(const Roots& points) const;

  Matrix<Wide> a, b, c, d;
};

// A point costs an elimination, so of many poles only some are probed: 32 pairs of 32, and 8 of 128.
Roots spread_sample(Roots poles);

// As probes(), but fewer.
Roots system_probes(const Roots& poles);

// The same for a system that may be discrete or continuous.
Roots probes_in_any_time(const Roots& poles);

// Of a matrix whose rows are scaled sensibly. Throws `complaint` if rounding its entries could make it
// singular.
Matrix<Wide> checked_inverse(const Matrix<Wide>& matrix, std::string_view complaint);

}  // namespace gyre::detail
