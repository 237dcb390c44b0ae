// Eigen's HouseholderQR, and the Q of its decompositions, bring in blocked code for large matrices that takes
// longer to compile than the rest of the toolkit. So reflections and rotations are applied one by one here.
#include "state_space/schur.hpp"

#include <Eigen/Eigenvalues>

namespace gyre::detail {
namespace {

// Makes a small matrix upper triangular, and returns the orthogonal Q that takes it back.
Dense triangularize(Dense& matrix) {
  Dense undo = Dense::Identity(matrix.rows(), matrix.rows());
  for (Index column = 0; column < matrix.cols(); ++column) {
    for (Index row = column + 1; row < matrix.rows(); ++row) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(matrix(column, column), matrix(row, column));
      matrix.applyOnTheLeft(column, row, rotation.transpose());
      undo.applyOnTheRight(column, row, rotation);
    }
  }
  return undo;
}

// The equation of two blocks, written out as up to four linear ones. A pivot of zero becomes the smallest
// that rounding could have made, so blocks that are equal but uncoupled still give X = 0.
Dense solve_small(const Dense& left, const Dense& right, const Dense& c) {
  const Index p = left.rows();
  const Index q = right.rows();
  Dense equations = Dense::Zero(p * q, p * q);
  for (Index j = 0; j < q; ++j) {
    equations.block(j * p, j * p, p, p) += left;
    for (Index k = 0; k < q; ++k) equations.block(j * p, k * p, p, p).diagonal().array() += right(k, j);
  }
  const Dense rotation = triangularize(equations);
  const double least = std::max(Eigen::NumTraits<double>::epsilon() * (left.norm() + right.norm()), 1e-100);
  Dense x = product(rotation.transpose(), Eigen::Map<const Dense>(c.data(), p * q, 1));
  for (Index i = p * q - 1; i >= 0; --i) {
    for (Index k = i + 1; k < p * q; ++k) x(i) -= equations(i, k) * x(k);
    x(i) /= std::abs(equations(i, i)) < least ? least : equations(i, i);
  }
  return Eigen::Map<const Dense>(x.data(), p, q);
}

}  // namespace

void Schur::swap_blocks(Index first) {
  const Index p = block_size(t, first);
  const Index q = block_size(t, first + p);
  // These columns span the second block's invariant subspace; rotating them to the front moves it there.
  Dense basis(p + q, q);
  basis.topRows(p) = solve_small(t.block(first, first, p, p), -t.block(first + p, first + p, q, q),
                                 -t.block(first, first + p, p, q));
  basis.bottomRows(q).setIdentity();
  const Dense rotation = triangularize(basis);
  t.middleRows(first, p + q) = product(rotation.transpose(), t.middleRows(first, p + q));
  t.middleCols(first, p + q) = product(t.middleCols(first, p + q), rotation);
  u.middleCols(first, p + q) = product(u.middleCols(first, p + q), rotation);
  t.block(first + q, first, p, q).setZero();
}

Index block_size(const Dense& t, Index first) {
  return first + 1 < t.rows() && t(first + 1, first) != 0 ? 2 : 1;
}

// Back substitution by blocks: left to right, and bottom to top.
Dense solve_triangular_sylvester(const Dense& left, const Dense& right, Dense c) {
  for (Index column = 0, q = 0; column < right.rows(); column += q) {
    q = block_size(right, column);
    c.middleCols(column, q) -= product(c.leftCols(column), right.block(0, column, column, q));
    for (Index end = left.rows(), p = 0; end > 0; end -= p) {
      p = end > 1 ? block_size(left, end - 2) : 1;
      const Index row = end - p;
      const Dense x = solve_small(left.block(row, row, p, p), right.block(column, column, q, q),
                                  c.block(row, column, p, q));
      c.block(row, column, p, q) = x;
      c.block(0, column, row, q) -= product(left.block(0, row, row, p), x);
    }
  }
  return c;
}

double largest_singular_value(const Dense& matrix) {
  if (matrix.size() == 0) return 1;
  const double scale = matrix.cwiseAbs().maxCoeff();
  const Dense unit = matrix / scale;
  // The Hessenberg form of a symmetric matrix is tridiagonal.
  const Dense band = Eigen::HessenbergDecomposition<Dense>(product(unit.transpose(), unit)).matrixH();
  Eigen::SelfAdjointEigenSolver<Dense> solver;
  solver.computeFromTridiagonal(band.diagonal(), band.diagonal(-1), Eigen::EigenvaluesOnly);
  return scale * std::sqrt(solver.eigenvalues().maxCoeff());
}

}  // namespace gyre::detail
