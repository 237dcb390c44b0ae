#include <gyre/state_space.hpp>

#include "state_space/dense.hpp"
#include "state_space/triangular.hpp"
#include "state_space/wide_system.hpp"

namespace gyre {
namespace {

using detail::Root;
using detail::Roots;
using detail::Wide;

// Between -1 and 1.
Wide patternless(std::size_t index) { return std::cos(static_cast<double>(index * index)); }

// The rows of X are the states of A, driven by C at the opposites of B's eigenvalues. These are their sizes.
std::vector<Wide> row_sizes(const Matrix<Wide>& a, const Matrix<Wide>& c, const Roots& own,
                            const Roots& other) {
  Wide reach = 0;
  for (const Roots* spectrum : {&own, &other}) {
    for (const Root root : *spectrum) reach = std::max(reach, std::abs(root));
  }
  Roots points{Root(1, 2) * (reach == 0 ? 1 : reach)};
  for (const Root root : detail::spread_sample(other)) points.push_back(-root);
  // A few mixtures of the columns drive every row that all of them do.
  Matrix<Wide> mixtures(c.columns(), 2);
  for (std::size_t k = 0; k < mixtures.values().size(); ++k) mixtures.values()[k] = patternless(k);
  return detail::WideSystem(a, detail::times(c, mixtures)).state_sizes(points);
}

Wide reciprocal_or_zero(Wide size) { return size == 0 ? 0 : 1 / size; }

// Infinite if an entry is not finite.
Wide largest_entry(const Matrix<Wide>& matrix) {
  Wide largest = 0;
  for (const Wide entry : matrix.values())
    largest =
        std::isfinite(entry) ? std::max(largest, std::abs(entry)) : std::numeric_limits<Wide>::infinity();
  return largest;
}

// What rounding A and B once more might add to A X + X B.
Matrix<Wide> rounding_of(const Matrix<Wide>& a, const Matrix<Wide>& b, const Matrix<Wide>& x) {
  Matrix<Wide> change = detail::times(detail::sizes_of(a), detail::sizes_of(x));
  const Matrix<Wide> other = detail::times(detail::sizes_of(x), detail::sizes_of(b));
  for (std::size_t k = 0; k < change.values().size(); ++k)
    change.values()[k] = (change.values()[k] + other.values()[k]) * detail::double_rounding * patternless(k);
  return change;
}

}  // namespace

Matrix<double> solve_sylvester(const Matrix<double>& a, const Matrix<double>& b, const Matrix<double>& c) {
  detail::require_shape("A", a, a.rows(), a.rows());
  detail::require_shape("B", b, b.rows(), b.rows());
  detail::require_shape("C", c, a.rows(), b.rows());
  Matrix<Wide> left = detail::converted<Wide>(a);
  Matrix<Wide> right = detail::converted<Wide>(b);
  const Roots left_roots = detail::eigenvalues(left.values(), a.rows());
  const Roots right_roots = detail::eigenvalues(right.values(), b.rows());

  // The solver's error goes with the largest entry of X, so its rows are levelled, and then its columns.
  detail::Coordinates rows(left);
  Matrix<Wide> levelled = detail::converted<Wide>(c);
  rows.scale = row_sizes(left, levelled, left_roots, right_roots);
  for (std::size_t k = 0; k < levelled.values().size(); ++k)
    levelled.values()[k] *= reciprocal_or_zero(rows.scale[k / c.columns()]);
  detail::Coordinates columns(right);
  const std::vector<Wide> column_sizes =
      row_sizes(detail::transposed(right), detail::transposed(levelled), right_roots, left_roots);
  std::ranges::transform(column_sizes, columns.scale.begin(), reciprocal_or_zero);

  Matrix<Wide> x(c.rows(), c.columns());
  for (std::size_t i = 0; i < c.rows(); ++i) {
    for (std::size_t j = 0; j < c.columns(); ++j)
      x(i, j) = levelled(rows.order[i], columns.order[j]) * columns.scale[columns.order[j]];
  }
  left = rows.applied_to(left);
  right = columns.applied_to(right);
  const detail::Triangular left_form(left, rows.block_ends);
  const detail::Triangular right_form(right, columns.block_ends);
  x = detail::solve_sylvester(left_form, right_form, x);
  // Rounding scatters a repeated eigenvalue, so a shared one may show only in how much X could change.
  const Wide size = largest_entry(x);
  if (std::isinf(size) ||
      128 * largest_entry(detail::solve_sylvester(left_form, right_form, rounding_of(left, right, x))) > size)
    detail::refuse("A and -B share an eigenvalue, so the Sylvester equation has no unique solution");

  Matrix<double> solution(c.rows(), c.columns());
  for (std::size_t i = 0; i < c.rows(); ++i) {
    for (std::size_t j = 0; j < c.columns(); ++j) {
      double& entry = solution(rows.order[i], columns.order[j]);
      entry = static_cast<double>(x(i, j) * rows.scale[rows.order[i]] * column_sizes[columns.order[j]]);
      if (!std::isfinite(entry)) detail::refuse("X is beyond the range of double; rescale C");
    }
  }
  return solution;
}

}  // namespace gyre
