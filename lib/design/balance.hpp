#pragma once

#include <cstddef>
#include <vector>

#include <gyre/matrix.hpp>

#include "base/wide.hpp"

namespace gyre::detail {

// A change of state that rounds nothing: new state i is old state order[i], over scale[order[i]].
struct Coordinates {
  // Makes the matrix block upper triangular, with blocks as small as can be, and otherwise keeps the order.
  // Work that goes block by block does not care how one block is scaled against another.
  explicit Coordinates(const Matrix<Wide>& a);

  // Chooses scales that make each row of a block as large as its column. A solver's error goes with the
  // largest entry, which is then about as small as it can be.
  void balance(const Matrix<Wide>& a);

  // A state whose scale is 0 is cut off from the rest.
  Matrix<Wide> applied_to(const Matrix<Wide>& a) const;

  std::vector<std::size_t> order;
  std::vector<std::size_t> block_ends;
  std::vector<Wide> scale;
};

// Ordered and then balanced.
Coordinates balanced_coordinates(const Matrix<Wide>& a);

// The nearest by ratio; 0 for 0.
Wide nearest_power_of_two(Wide size);

}  // namespace gyre::detail
