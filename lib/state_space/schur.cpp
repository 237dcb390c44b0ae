#include "state_space/schur.hpp"

#include <Eigen/Eigenvalues>

namespace gyre::detail {
namespace {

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
  const Eigen::HouseholderQR<Dense> qr(equations);
  Dense triangle = qr.matrixQR();
  const double least = std::max(Eigen::NumTraits<double>::epsilon() * (left.norm() + right.norm()), 1e-100);
  for (Index i = 0; i < p * q; ++i) {
    if (std::abs(triangle(i, i)) < least) triangle(i, i) = least;
  }
  Dense x = Dense(qr.householderQ()).transpose() * Dense(c.reshaped());
  triangle.triangularView<Eigen::Upper>().solveInPlace(x);
  return x.reshaped(p, q);
}

}  // namespace

Schur::Schur(const Dense& a) : u(a), t(a) {
  if (a.size() == 0) return;
  const Eigen::RealSchur<Dense> schur(a);
  if (schur.info() != Eigen::Success)
    refuse("the Schur form of the matrix did not converge; rescale its states");
  u = schur.matrixU();
  t = schur.matrixT();
}

void Schur::swap_blocks(Index first) {
  const Index p = block_size(t, first);
  const Index q = block_size(t, first + p);
  // These columns span the second block's invariant subspace; rotating them to the front moves it there.
  Dense basis(p + q, q);
  basis.topRows(p) = solve_small(t.block(first, first, p, p), -t.block(first + p, first + p, q, q),
                                 -t.block(first, first + p, p, q));
  basis.bottomRows(q).setIdentity();
  const Dense rotation = Eigen::HouseholderQR<Dense>(basis).householderQ();
  t.middleRows(first, p + q) = Dense(rotation.transpose() * t.middleRows(first, p + q));
  t.middleCols(first, p + q) = Dense(t.middleCols(first, p + q) * rotation);
  u.middleCols(first, p + q) = Dense(u.middleCols(first, p + q) * rotation);
  t.block(first + q, first, p, q).setZero();
}

Index block_size(const Dense& t, Index first) {
  return first + 1 < t.rows() && t(first + 1, first) != 0 ? 2 : 1;
}

// Back substitution by blocks: left to right, and bottom to top.
Dense solve_triangular_sylvester(const Dense& left, const Dense& right, Dense c) {
  for (Index column = 0, q = 0; column < right.rows(); column += q) {
    q = block_size(right, column);
    c.middleCols(column, q) -= Dense(c.leftCols(column) * right.block(0, column, column, q));
    for (Index end = left.rows(), p = 0; end > 0; end -= p) {
      p = end > 1 ? block_size(left, end - 2) : 1;
      const Index row = end - p;
      const Dense x = solve_small(left.block(row, row, p, p), right.block(column, column, q, q),
                                  c.block(row, column, p, q));
      c.block(row, column, p, q) = x;
      c.block(0, column, row, q) -= left.block(0, row, row, p) * x;
    }
  }
  return c;
}

Dense solve_dense_sylvester(const Dense& left, const Dense& right, const Dense& c) {
  const Schur l(left);
  const Schur r(right);
  return l.u * solve_triangular_sylvester(l.t, r.t, l.u.transpose() * c * r.u) * r.u.transpose();
}

}  // namespace gyre::detail
