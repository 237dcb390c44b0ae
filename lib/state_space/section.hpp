#pragma once

#include <span>
#include <vector>

#include "design/factors.hpp"

namespace gyre::detail {

struct Vector2 {
  Wide first;
  Wide second;
};

struct Matrix2 {
  Wide m00, m01, m10, m11;

  static Matrix2 diagonal(Wide value) { return {value, 0, 0, value}; }
  Matrix2 minus_diagonal(Wide value) const { return {m00 - value, m01, m10, m11 - value}; }
  Wide determinant() const { return m00 * m11 - m01 * m10; }
  Matrix2 inverse() const {
    const Wide scale = 1 / determinant();
    return {m11 * scale, -m01 * scale, -m10 * scale, m00 * scale};
  }
};

inline Matrix2 operator*(const Matrix2& a, const Matrix2& b) {
  return {a.m00 * b.m00 + a.m01 * b.m10, a.m00 * b.m01 + a.m01 * b.m11, a.m10 * b.m00 + a.m11 * b.m10,
          a.m10 * b.m01 + a.m11 * b.m11};
}

inline Vector2 operator*(const Matrix2& a, const Vector2& column) {
  return {a.m00 * column.first + a.m01 * column.second, a.m10 * column.first + a.m11 * column.second};
}

inline Vector2 operator*(const Vector2& row, const Matrix2& a) {
  return {row.first * a.m00 + row.second * a.m10, row.first * a.m01 + row.second * a.m11};
}

// q <- A q + (x, 0), y = c q.
//
// Poles a +- jb have A = [a, -b^2; 1, a]: the coupled form with its second state divided by b. Scaling a
// state changes nothing in floating point, and this scale makes two input gains of a look-ahead step
// exactly 1. Real poles have A = [p, 0; 1, r] with the slower pole last, which holds equal poles and poles at
// zero too.
struct Section {
  Matrix2 a;
  Vector2 c;
};

// Sections side by side, and a direct path.
struct Bank {
  std::vector<Section> sections;
  Wide direct = 1;
};

Matrix2 state_matrix(const Factor& factor);

// The partial fractions of gain times the factors, from their roots and never from a polynomial.
// Factors that share a pole have no such form, and give output gains that are not finite.
Bank partial_fractions(std::span<const Factor> factors, Wide gain);

bool is_finite(const Bank& bank);

// The state that a constant input of 1 settles to.
Vector2 settled_state(const Section& section);

Wide dc_gain(const Bank& bank);

}  // namespace gyre::detail
