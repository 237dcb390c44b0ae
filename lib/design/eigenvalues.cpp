#include "design/eigenvalues.hpp"

#include <utility>

#include <Eigen/Eigenvalues>

#include "base/checks.hpp"

namespace gyre::detail {
namespace {

using WideMatrix = Eigen::Matrix<Wide, Eigen::Dynamic, Eigen::Dynamic>;

// Scales rows against columns, by powers of two, until their norms are alike. The eigenvalues stay, and a
// solver's error, which goes with the largest entry, shrinks.
WideMatrix balanced(std::span<const Wide> entries, std::size_t size) {
  const auto n = static_cast<Eigen::Index>(size);
  WideMatrix matrix = Eigen::Map<const WideMatrix>(entries.data(), n, n).transpose();
  bool changed = true;
  for (int sweep = 0; changed && sweep < 200; ++sweep) {
    changed = false;
    for (Eigen::Index i = 0; i < n; ++i) {
      const Wide diagonal = std::exchange(matrix(i, i), 0);
      const Wide row = matrix.row(i).lpNorm<1>();
      const Wide column = matrix.col(i).lpNorm<1>();
      const int shift = row > 0 && column > 0 ? (std::ilogb(row) - std::ilogb(column)) / 2 : 0;
      matrix.col(i) *= std::ldexp(1.0L, shift);
      matrix.row(i) *= std::ldexp(1.0L, -shift);
      matrix(i, i) = diagonal;
      changed = changed || shift != 0;
    }
  }
  return matrix;
}

void require_converged(Eigen::ComputationInfo info) {
  if (info != Eigen::Success)
    refuse("the search for roots did not converge; give the filter as sections or roots instead");
}

}  // namespace

Roots eigenvalues(std::span<const Wide> entries, std::size_t size) {
  if (size == 0) return {};
  const Eigen::EigenSolver<WideMatrix> solver(balanced(entries, size), false);
  require_converged(solver.info());
  Roots roots;
  for (const Root root : solver.eigenvalues()) {
    if (root.imag() >= 0) roots.push_back(root);
  }
  return roots;
}

Roots pencil_roots(std::span<const Wide> entries, std::size_t size) {
  const auto n = static_cast<Eigen::Index>(size);
  WideMatrix weight = WideMatrix::Identity(n, n);
  weight(n - 1, n - 1) = 0;
  const Eigen::RealQZ<WideMatrix> qz(balanced(entries, size), weight, false);
  require_converged(qz.info());
  const WideMatrix& s = qz.matrixS();
  const WideMatrix& t = qz.matrixT();
  // Beyond this a zero changes the response by less than double can show, and is taken for a delay.
  constexpr Wide farthest = 1e16L;
  Roots roots;
  for (Eigen::Index i = 0; i < n; ++i) {
    if (i + 1 == n || s(i + 1, i) == 0) {
      if (std::abs(s(i, i)) < farthest * std::abs(t(i, i))) roots.emplace_back(s(i, i) / t(i, i));
      continue;
    }
    const Eigen::Matrix<Wide, 2, 2> block = s.block<2, 2>(i, i) * t.block<2, 2>(i, i).inverse();
    if (block.allFinite()) {
      for (const Root root : eigenvalues(std::span(block.data(), 4), 2)) roots.push_back(root);
    }
    ++i;
  }
  return roots;
}

}  // namespace gyre::detail
