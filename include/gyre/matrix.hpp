#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <vector>

#include <gyre/error.hpp>

namespace gyre {

/// A dense matrix, stored row after row. It only carries numbers: for algebra, map values() into any library.
template <class T>
class Matrix {
 public:
  /// No rows and no columns.
  Matrix() = default;

  /// All zeros. Throws Error if there are too many to count.
  Matrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns) {
    if (columns != 0 && rows > values_.max_size() / columns)
      throw Error("a matrix of " + std::to_string(rows) + " x " + std::to_string(columns) + " is too large");
    values_.resize(rows * columns);
  }

  /// From its rows: `{{1, 2}, {3, 4}}`. Throws Error if their lengths differ.
  Matrix(std::initializer_list<std::initializer_list<T>> rows)
      : rows_(rows.size()), columns_(rows_ == 0 ? 0 : rows.begin()->size()) {
    for (const std::initializer_list<T>& row : rows) {
      if (row.size() != columns_) {
        throw Error("a row has " + std::to_string(row.size()) + " numbers; give it " +
                    std::to_string(columns_) + ", as the first has");
      }
      values_.insert(values_.end(), row);
    }
  }

  /// The number of rows.
  std::size_t rows() const noexcept { return rows_; }
  /// The number of columns.
  std::size_t columns() const noexcept { return columns_; }

  ///@{
  /// One entry. The indices are not checked.
  T& operator()(std::size_t row, std::size_t column) noexcept { return values_[row * columns_ + column]; }
  const T& operator()(std::size_t row, std::size_t column) const noexcept {
    return values_[row * columns_ + column];
  }
  ///@}

  ///@{
  /// Every entry, row after row.
  std::span<T> values() noexcept { return values_; }
  std::span<const T> values() const noexcept { return values_; }
  ///@}

  /// Whether the shapes and entries are equal.
  friend bool operator==(const Matrix&, const Matrix&) = default;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<T> values_;
};

}  // namespace gyre
