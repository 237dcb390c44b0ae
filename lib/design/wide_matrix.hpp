#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <gyre/matrix.hpp>

#include "design/polynomial.hpp"

// The little algebra that is done in Wide, or on complex numbers. It skips zeros, so the usual forms,
// which are mostly zeros, cost the square of their size and not the cube.

namespace gyre::detail {

inline Wide size_of(Wide x) { return std::abs(x); }

template <class To, class From>
Matrix<To> converted(const Matrix<From>& from) {
  Matrix<To> to(from.rows(), from.columns());
  std::ranges::transform(from.values(), to.values().begin(), [](From x) { return static_cast<To>(x); });
  return to;
}

template <class T>
Matrix<T> transposed(const Matrix<T>& matrix) {
  Matrix<T> result(matrix.columns(), matrix.rows());
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    for (std::size_t j = 0; j < matrix.columns(); ++j) result(j, i) = matrix(i, j);
  }
  return result;
}

template <class T>
Matrix<Wide> sizes_of(const Matrix<T>& matrix) {
  Matrix<Wide> sizes(matrix.rows(), matrix.columns());
  std::ranges::transform(matrix.values(), sizes.values().begin(), [](T x) { return size_of(x); });
  return sizes;
}

// Row `to` of `target` gains `weight` times row `from` of `source`, from column `first` on.
template <class T>
void add_row(Matrix<T>& target, std::size_t to, T weight, const Matrix<T>& source, std::size_t from,
             std::size_t first = 0) {
  if (weight == T{}) return;
  for (std::size_t j = first; j < target.columns(); ++j) target(to, j) += weight * source(from, j);
}

template <class T>
Matrix<T> times(const Matrix<T>& left, const Matrix<T>& right) {
  Matrix<T> result(left.rows(), right.columns());
  for (std::size_t i = 0; i < left.rows(); ++i) {
    for (std::size_t k = 0; k < left.columns(); ++k) add_row(result, i, left(i, k), right, k);
  }
  return result;
}

// Gaussian elimination with partial pivoting. The choice of pivots needs rows that are scaled sensibly.
template <class T>
class Elimination {
 public:
  explicit Elimination(Matrix<T> matrix) : factors_(std::move(matrix)), rows_(factors_.rows()) {
    const std::size_t n = rows_.size();
    std::iota(rows_.begin(), rows_.end(), std::size_t{0});
    for (std::size_t k = 0; k < n; ++k) {
      std::size_t pivot = k;
      for (std::size_t i = k + 1; i < n; ++i) {
        if (size_of(factors_(i, k)) > size_of(factors_(pivot, k))) pivot = i;
      }
      if (pivot != k) std::swap_ranges(&factors_(k, 0), &factors_(k, 0) + n, &factors_(pivot, 0));
      std::swap(rows_[k], rows_[pivot]);
      is_singular_ = factors_(k, k) == T{};
      if (is_singular_) return;
      factors_(k, k) = T{1} / factors_(k, k);
      for (std::size_t i = k + 1; i < n; ++i) {
        factors_(i, k) *= -factors_(k, k);
        add_row(factors_, i, factors_(i, k), factors_, k, k + 1);
      }
    }
  }

  bool is_singular() const { return is_singular_; }

  // The X for which M X = B.
  Matrix<T> solve(const Matrix<T>& b) const {
    const std::size_t n = rows_.size();
    Matrix<T> x(n, b.columns());
    for (std::size_t i = 0; i < n; ++i) {
      add_row(x, i, T{1}, b, rows_[i]);
      for (std::size_t k = 0; k < i; ++k) add_row(x, i, factors_(i, k), x, k);
    }
    for (std::size_t i = n; i-- > 0;) {
      for (std::size_t k = i + 1; k < n; ++k) add_row(x, i, -factors_(i, k), x, k);
      for (std::size_t j = 0; j < x.columns(); ++j) x(i, j) *= factors_(i, i);
    }
    return x;
  }

  // The X for which M' X = B.
  Matrix<T> solve_transposed(Matrix<T> b) const {
    const std::size_t n = rows_.size();
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < b.columns(); ++j) b(i, j) *= factors_(i, i);
      for (std::size_t k = i + 1; k < n; ++k) add_row(b, k, -factors_(i, k), b, i);
    }
    Matrix<T> x(n, b.columns());
    for (std::size_t i = n; i-- > 0;) {
      for (std::size_t k = 0; k < i; ++k) add_row(b, k, factors_(i, k), b, i);
      add_row(x, rows_[i], T{1}, b, i);
    }
    return x;
  }

 private:
  // U above the diagonal, its reciprocals on it, and -L below.
  Matrix<T> factors_;
  std::vector<std::size_t> rows_;
  bool is_singular_ = false;
};

}  // namespace gyre::detail
