#pragma once

#include <span>

#include "design/eigenvalues.hpp"
#include "design/wide_matrix.hpp"

// The matrix equations, by way of triangular forms in Wide.

namespace gyre::detail {

// Of a block upper triangular matrix. U is block diagonal, so it never mixes states of different blocks.
RealSchur schur_by_blocks(const Matrix<Wide>& a, std::span<const std::size_t> block_ends);

// A = U T U*, with U unitary and T upper triangular.
struct Triangular {
  Triangular(const Matrix<Wide>& a, std::span<const std::size_t> block_ends);

  Matrix<Root> u;
  Matrix<Root> t;
};

// The X for which X = A X A' + B B'.
Matrix<Wide> solve_lyapunov(const Triangular& a, const Matrix<Wide>& b);

// The X for which A X + X B = C. It is not finite if eigenvalues that C drives cancel to within rounding.
Matrix<Wide> solve_sylvester(const Triangular& a, const Triangular& b, const Matrix<Wide>& c);

}  // namespace gyre::detail
