#include "design/eigenvalues.hpp"

#include <algorithm>
#include <utility>

#include <Eigen/Eigenvalues>

#include "base/checks.hpp"
#include "design/balance.hpp"

namespace gyre::detail {
namespace {

using WideMatrix = Eigen::Matrix<Wide, Eigen::Dynamic, Eigen::Dynamic>;

WideMatrix diagonal_block(const Matrix<Wide>& a, std::size_t first, std::size_t end) {
  WideMatrix block(end - first, end - first);
  for (std::size_t i = first; i < end; ++i) {
    for (std::size_t j = first; j < end; ++j)
      block(static_cast<Eigen::Index>(i - first), static_cast<Eigen::Index>(j - first)) = a(i, j);
  }
  return block;
}

Matrix<Wide> row_after_row(const WideMatrix& square) {
  const auto n = static_cast<std::size_t>(square.rows());
  Matrix<Wide> matrix(n, n);
  for (std::size_t i = 0; i < n * n; ++i) matrix(i % n, i / n) = square.data()[i];
  return matrix;
}

Eigen::RealSchur<WideMatrix> converged_schur(const WideMatrix& matrix, bool with_basis) {
  Eigen::RealSchur<WideMatrix> schur(matrix, with_basis);
  if (schur.info() != Eigen::Success)
    refuse("the search for roots did not converge; give the filter as sections or roots instead");
  return schur;
}

}  // namespace

Root upper_eigenvalue(Wide a, Wide b, Wide c, Wide d) {
  const Wide half_gap = (a - d) / 2;
  return {d + half_gap, std::sqrt(std::abs(half_gap * half_gap + b * c))};
}

Roots eigenvalues(std::span<const Wide> entries, std::size_t size) {
  Matrix<Wide> given(size, size);
  std::ranges::copy(entries, given.values().begin());
  const Coordinates coordinates = balanced_coordinates(given);
  const Matrix<Wide> a = coordinates.applied_to(given);
  Roots roots;
  std::size_t first = 0;
  for (const std::size_t end : coordinates.block_ends) {
    const WideMatrix t = converged_schur(diagonal_block(a, std::exchange(first, end), end), false).matrixT();
    for (Eigen::Index i = 0; i < t.rows(); ++i) {
      if (i + 1 == t.rows() || t(i + 1, i) == 0) {
        roots.emplace_back(t(i, i));
        continue;
      }
      roots.push_back(upper_eigenvalue(t(i, i), t(i, i + 1), t(i + 1, i), t(i + 1, i + 1)));
      // Rounding can close a pair into a double real root.
      if (roots.back().imag() == 0) roots.push_back(roots.back());
      ++i;
    }
  }
  return roots;
}

RealSchur real_schur(const Matrix<Wide>& a, std::size_t first, std::size_t end) {
  const Eigen::RealSchur<WideMatrix> schur = converged_schur(diagonal_block(a, first, end), true);
  return {row_after_row(schur.matrixU()), row_after_row(schur.matrixT())};
}

}  // namespace gyre::detail
