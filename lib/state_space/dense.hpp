#pragma once

#include <Eigen/Core>

#include <gyre/state_space.hpp>

#include "base/checks.hpp"

// Between the public Matrix and Eigen's.

namespace gyre::detail {

using Dense = Eigen::MatrixXd;
using Eigen::Index;

template <class T>
using RowMajor = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline Dense dense(const Matrix<double>& matrix) {
  return Eigen::Map<const RowMajor<double>>(matrix.values().data(), static_cast<Index>(matrix.rows()),
                                            static_cast<Index>(matrix.columns()));
}

template <class T>
Matrix<T> plain(const Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>& source) {
  Matrix<T> matrix(static_cast<std::size_t>(source.rows()), static_cast<std::size_t>(source.cols()));
  Eigen::Map<RowMajor<T>>(matrix.values().data(), source.rows(), source.cols()) = source;
  return matrix;
}

struct DenseSystem {
  explicit DenseSystem(const StateSpace& system)
      : a(dense(system.a())), b(dense(system.b())), c(dense(system.c())), d(dense(system.d())) {}

  Dense a, b, c, d;
};

inline StateSpace system_of(const Dense& a, const Dense& b, const Dense& c, const Dense& d) {
  return {plain(a), plain(b), plain(c), plain(d)};
}

// Eigen compiles its product again for each kind of operand, at a second or more apiece.
Dense product(const Dense& left, const Dense& right);

// Also checks that every entry is finite.
void require_shape(std::string_view name, const Matrix<double>& matrix, std::size_t rows,
                   std::size_t columns);

}  // namespace gyre::detail
