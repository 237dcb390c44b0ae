#include "design/eigenvalues.hpp"

#include <algorithm>
#include <utility>

#include <Eigen/Eigenvalues>

#include "base/checks.hpp"
#include "design/balance.hpp"
#include "design/wide_matrix.hpp"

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

namespace {

// Beyond this a zero changes the response by less than double can show, and is taken for a delay.
constexpr Wide farthest = 1e16_w;

std::optional<Roots> eigenvalues_if_any(const std::vector<Wide>& entries, std::size_t size) try {
  if (!std::ranges::all_of(entries, [](Wide entry) { return std::abs(entry) < 1e100_w; })) return {};
  return eigenvalues(entries, size);
} catch (const Error&) {
  return {};
}

// The eigenvalues of A - b c / d.
std::optional<Roots> roots_by_last_entry(const Matrix<Wide>& matrix) {
  const std::size_t n = matrix.rows() - 1;
  if (std::abs(matrix(n, n)) * farthest < 1) return {};
  std::vector<Wide> entries(n * n);
  for (std::size_t i = 0; i < n * n; ++i)
    entries[i] = matrix(i / n, i % n) - matrix(i / n, n) * matrix(n, i % n) / matrix(n, n);
  return eigenvalues_if_any(entries, n);
}

// The shifted pencil's inverse has the eigenvalues 1 / (z - shift).
std::optional<Roots> roots_about(Matrix<Wide> matrix, Wide shift) {
  const std::size_t n = matrix.rows() - 1;
  Matrix<Wide> weight(n + 1, n);
  for (std::size_t i = 0; i < n; ++i) {
    matrix(i, i) -= shift;
    weight(i, i) = 1;
  }
  const Elimination<Wide> elimination(std::move(matrix));
  if (elimination.is_singular()) return {};
  const Matrix<Wide> inverse = elimination.solve(weight);
  std::optional<Roots> roots = eigenvalues_if_any(
      {inverse.values().begin(), inverse.values().end() - static_cast<std::ptrdiff_t>(n)}, n);
  if (!roots) return {};
  std::erase_if(*roots, [](Root root) { return std::abs(root) * farthest < 1; });
  for (Root& root : *roots) root = shift + root / std::norm(root);
  return roots;
}

std::optional<Roots> roots_by_qz(const Matrix<Wide>& matrix, Eigen::Index most_iterations) {
  const auto n = static_cast<Eigen::Index>(matrix.rows());
  WideMatrix weight = WideMatrix::Identity(n, n);
  weight(n - 1, n - 1) = 0;
  Eigen::RealQZ<WideMatrix> qz(n);
  qz.setMaxIterations(most_iterations).compute(diagonal_block(matrix, 0, matrix.rows()), weight, false);
  if (qz.info() != Eigen::Success) return {};
  const WideMatrix& s = qz.matrixS();
  const WideMatrix& t = qz.matrixT();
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

}  // namespace

std::optional<Roots> pencil_roots(const Matrix<Wide>& matrix, PencilMethod method) {
  // Eigen's shifts are random from this iteration on.
  constexpr Eigen::Index repeatable_iterations = 23;
  switch (method) {
    case PencilMethod::by_last_entry: return roots_by_last_entry(matrix);
    case PencilMethod::qz: return roots_by_qz(matrix, repeatable_iterations);
    case PencilMethod::about_one: return roots_about(matrix, 1);
    case PencilMethod::about_minus_one: return roots_about(matrix, -1);
    case PencilMethod::random_qz: break;
  }
  return roots_by_qz(matrix, 400);
}

}  // namespace gyre::detail
