#pragma once

#include <gyre/matrix.hpp>

#include "design/factors.hpp"

namespace gyre::detail {

// Of a size x size matrix, given row after row. Throws if the iteration does not converge.
Roots eigenvalues(std::span<const Wide> entries, std::size_t size);

// A = U T U', with U orthogonal and T upper triangular but for 2 x 2 blocks that hold complex pairs.
struct RealSchur {
  Matrix<Wide> u;
  Matrix<Wide> t;
};

// Of the block of A from `first` to `end`, as it is scaled. Throws as eigenvalues() does.
RealSchur real_schur(const Matrix<Wide>& a, std::size_t first, std::size_t end);

// Of a block [a b; c d] of such a T.
Root upper_eigenvalue(Wide a, Wide b, Wide c, Wide d);

}  // namespace gyre::detail
