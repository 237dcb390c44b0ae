// Block diagonalisation, after Bavely and Stewart: split off the leading block if that is well conditioned,
// and otherwise let it take in the eigenvalue nearest to it.
#include <gyre/state_space.hpp>

#include <utility>

#include "state_space/schur.hpp"

namespace gyre {
namespace {

using detail::block_size;
using detail::Dense;
using detail::Index;
using detail::largest_singular_value;
using detail::product;

// Of a pair, the upper.
std::complex<double> eigenvalue(const Dense& t, Index first) {
  if (block_size(t, first) == 1) return t(first, first);
  const double half_gap = (t(first, first) - t(first + 1, first + 1)) / 2;
  const double squared = -t(first, first + 1) * t(first + 1, first) - half_gap * half_gap;
  return {t(first + 1, first + 1) + half_gap, std::sqrt(std::max(squared, 0.0))};
}

// Brings the block nearest to any in [first, end) up to `end`.
void fetch_nearest(detail::Schur& schur, Index first, Index end) {
  std::vector<Index> passed;
  std::size_t nearest = 0;
  double least = std::numeric_limits<double>::infinity();
  for (Index other = end; other < schur.t.rows(); other += block_size(schur.t, other)) {
    for (Index own = first; own < end; own += block_size(schur.t, own)) {
      const double distance = std::abs(eigenvalue(schur.t, own) - eigenvalue(schur.t, other));
      if (distance < least) nearest = passed.size();
      least = std::min(least, distance);
    }
    passed.push_back(other);
  }
  while (nearest > 0) schur.swap_blocks(passed[--nearest]);
}

// A = basis T basis^-1. The inverse is built up step by step, which is more accurate than inverting at the
// end.
class Decoupler {
 public:
  Decoupler(const Dense& a, double max_coupling) : schur_(a), max_coupling_(max_coupling) {
    inverse = schur_.u.transpose();
    for (Index first = 0; first < a.rows(); first += static_cast<Index>(sizes.back())) {
      Index end = first + block_size(schur_.t, first);
      while (!split(first, end)) end = absorb(first, end);
      if (end - first == 2) make_coupled(first);
      sizes.push_back(static_cast<std::size_t>(end - first));
    }
  }

  const Dense& t() const { return schur_.t; }
  const Dense& basis() const { return schur_.u; }

  Dense inverse;
  std::vector<std::size_t> sizes;

 private:
  bool split(Index first, Index end) {
    Dense& t = schur_.t;
    const Index size = end - first;
    const Index rest = t.rows() - end;
    const Dense x = detail::solve_triangular_sylvester(
        t.block(first, first, size, size), -t.bottomRightCorner(rest, rest), t.block(first, end, size, rest));
    if (!(x.array().abs() <= max_coupling_).all()) return false;
    t.block(first, end, size, rest).setZero();
    inverse.middleRows(first, size) += product(x, inverse.bottomRows(rest));
    schur_.u.rightCols(rest) -= product(schur_.u.middleCols(first, size), x);
    return true;
  }

  Index absorb(Index first, Index end) {
    // The swaps are recorded on their own, since the inverse needs them too.
    const Dense before = std::exchange(schur_.u, Dense::Identity(inverse.rows(), inverse.rows()));
    fetch_nearest(schur_, first, end);
    inverse = product(schur_.u.transpose(), inverse);
    schur_.u = product(before, schur_.u);
    return end + block_size(schur_.t, end);
  }

  // In the basis e and (T - a) e / b, a complex pair reads [a -b; b a].
  void make_coupled(Index first) {
    const std::complex<double> pole = eigenvalue(schur_.t, first);
    if (pole.imag() == 0) return;
    Dense& t = schur_.t;
    Dense change(2, 2);
    change << 1, (t(first, first) - pole.real()) / pole.imag(), 0, t(first + 1, first) / pole.imag();
    change /= std::sqrt(std::abs(change(1, 1)));
    if (change.squaredNorm() > max_coupling_) return;
    Dense undo(2, 2);
    undo << 1 / change(0, 0), -change(0, 1) / (change(0, 0) * change(1, 1)), 0, 1 / change(1, 1);
    schur_.u.middleCols(first, 2) = product(schur_.u.middleCols(first, 2), change);
    inverse.middleRows(first, 2) = product(undo, inverse.middleRows(first, 2));
    t(first, first) = t(first + 1, first + 1) = pole.real();
    t(first, first + 1) = -pole.imag();
    t(first + 1, first) = pole.imag();
  }

  detail::Schur schur_;
  double max_coupling_;
};

}  // namespace

Matrix<double> solve_sylvester(const Matrix<double>& a, const Matrix<double>& b, const Matrix<double>& c) {
  detail::require_shape("A", a, a.rows(), a.rows());
  detail::require_shape("B", b, b.rows(), b.rows());
  detail::require_shape("C", c, a.rows(), b.rows());
  const Dense left = detail::dense(a);
  const Dense right = detail::dense(b);
  const Dense x = detail::solve_dense_sylvester(left, right, detail::dense(c));
  const double blur = 16 * Eigen::NumTraits<double>::epsilon() * (left.norm() + right.norm()) + 1e-99;
  if (!(x.norm() * blur <= detail::dense(c).norm())) {
    detail::refuse("A and -B share an eigenvalue, so the Sylvester equation has no unique solution");
  }
  return detail::plain(x);
}

BlockDiagonalization block_diagonalize(const StateSpace& system, double max_coupling) {
  detail::require_positive("max_coupling", max_coupling);
  const detail::DenseSystem s(system);
  const Decoupler decoupled(s.a, max_coupling);
  return {
      detail::system_of(decoupled.t(), product(decoupled.inverse, s.b), product(s.c, decoupled.basis()), s.d),
      detail::plain(decoupled.inverse),
      largest_singular_value(decoupled.inverse) * largest_singular_value(decoupled.basis()), decoupled.sizes};
}

}  // namespace gyre
