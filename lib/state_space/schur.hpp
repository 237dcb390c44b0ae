#pragma once

#include <vector>

#include "state_space/dense.hpp"

namespace gyre::detail {

// A RealSchur in double, for block_diagonalize(). That reorders it and solves for block after block, which on
// the complex forms of triangular.hpp would lose the real blocks.
struct Schur {
  // Exchanges the block that starts at `first` with the next.
  void swap_blocks(Index first);

  Dense u;
  Dense t;
};

// 1 or 2: the size of the block of a Schur form that starts at `first`.
Index block_size(const Dense& t, Index first);

// Solves left X + X right = c for Schur forms. Where they have opposite eigenvalues, X is huge.
Dense solve_triangular_sylvester(const Dense& left, const Dense& right, Dense c);

// The 2-norm; 1 for an empty matrix.
double largest_singular_value(const Dense& matrix);

}  // namespace gyre::detail
