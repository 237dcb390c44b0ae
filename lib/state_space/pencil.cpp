#include "state_space/pencil.hpp"

#include <algorithm>
#include <utility>

#include <Eigen/Eigenvalues>

#include "design/eigenvalues.hpp"
#include "design/wide_matrix.hpp"

namespace gyre::detail {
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
  using WideMatrix = Eigen::Matrix<Wide, Eigen::Dynamic, Eigen::Dynamic>;
  const WideMatrix dense = Eigen::Map<const WideMatrix>(matrix.values().data(), n, n).transpose();
  WideMatrix weight = WideMatrix::Identity(n, n);
  weight(n - 1, n - 1) = 0;
  Eigen::RealQZ<WideMatrix> qz(n);
  qz.setMaxIterations(most_iterations).compute(dense, weight, false);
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
