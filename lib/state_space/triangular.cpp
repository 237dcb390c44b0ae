#include "state_space/triangular.hpp"

#include <limits>

#include "design/response_check.hpp"

namespace gyre::detail {
namespace {

Matrix<Root> adjoint(const Matrix<Root>& matrix) {
  Matrix<Root> result = transposed(matrix);
  for (Root& entry : result.values()) entry = std::conj(entry);
  return result;
}

// The real part of L X R*. Each product has the sparser factor first.
Matrix<Wide> back_to_states(const Matrix<Root>& left, const Matrix<Root>& x, const Matrix<Root>& right) {
  const Matrix<Root> turned = times(right, adjoint(times(left, x)));
  Matrix<Wide> result(x.rows(), x.columns());
  for (std::size_t i = 0; i < x.rows(); ++i) {
    for (std::size_t j = 0; j < x.columns(); ++j) result(i, j) = turned(j, i).real();
  }
  return result;
}

// Multiplies columns k and k + 1 by the unitary matrix whose first column is (p, q).
void turn_columns(Matrix<Root>& matrix, std::size_t k, Root p, Root q) {
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const Root first = matrix(i, k);
    matrix(i, k) = first * p + matrix(i, k + 1) * q;
    matrix(i, k + 1) = matrix(i, k + 1) * std::conj(p) - first * std::conj(q);
  }
}

}  // namespace

RealSchur schur_by_blocks(const Matrix<Wide>& a, std::span<const std::size_t> block_ends) {
  RealSchur whole{{a.rows(), a.rows()}, {a.rows(), a.rows()}};
  Matrix<Wide> couplings = a;
  std::size_t first = 0;
  for (const std::size_t end : block_ends) {
    const RealSchur block = real_schur(a, first, end);
    for (std::size_t i = first; i < end; ++i) {
      for (std::size_t j = first; j < end; ++j) {
        whole.u(i, j) = block.u(i - first, j - first);
        whole.t(i, j) = j + 1 < i ? 0 : block.t(i - first, j - first);
        couplings(i, j) = 0;
      }
    }
    first = end;
  }
  if (block_ends.size() < 2) return whole;
  const Matrix<Wide> back = transposed(whole.u);
  couplings = transposed(times(back, transposed(times(back, couplings))));
  for (std::size_t i = 0; i < a.rows(); ++i) add_row(whole.t, i, 1.0_w, couplings, i);
  return whole;
}

Triangular::Triangular(const Matrix<Wide>& a, std::span<const std::size_t> block_ends) {
  const RealSchur real = schur_by_blocks(a, block_ends);
  u = converted<Root>(real.u);
  t = converted<Root>(real.t);
  // Each pair's block is turned to the basis of its eigenvector.
  for (std::size_t k = 0; k + 1 < a.rows(); ++k) {
    const Wide below = real.t(k + 1, k);
    if (below == 0) continue;
    const Wide last = real.t(k + 1, k + 1);
    const Root above = upper_eigenvalue(real.t(k, k), real.t(k, k + 1), below, last) - last;
    const Wide length = std::sqrt(std::norm(above) + below * below);
    const Root p = above / length;
    const Wide q = below / length;
    turn_columns(u, k, p, q);
    turn_columns(t, k, p, q);
    for (std::size_t j = k; j < a.rows(); ++j) {
      const Root first = t(k, j);
      t(k, j) = std::conj(p) * first + q * t(k + 1, j);
      t(k + 1, j) = p * t(k + 1, j) - q * first;
    }
    t(k + 1, k) = 0;
  }
}

// Row i of X = T X T* + Q is x = (t_ii x + w) T* + q, where w comes from the rows below it.
Matrix<Wide> solve_lyapunov(const Triangular& a, const Matrix<Wide>& b) {
  const std::size_t n = b.rows();
  const Matrix<Root>& t = a.t;
  const Matrix<Root> driven = times(adjoint(a.u), converted<Root>(b));
  Matrix<Root> x = times(driven, adjoint(driven));
  for (std::size_t i = n; i-- > 0;) {
    Matrix<Root> w(1, n);
    for (std::size_t k = i + 1; k < n; ++k) add_row(w, 0, t(i, k), x, k);
    for (std::size_t j = n; j-- > 0;) {
      Root sum = x(i, j);
      for (std::size_t k = j; k < n; ++k) sum += w(0, k) * std::conj(t(j, k));
      x(i, j) = sum / (1.0_w - t(i, i) * std::conj(t(j, j)));
      w(0, j) += t(i, i) * x(i, j);
    }
  }
  return back_to_states(a.u, x, a.u);
}

Matrix<Wide> solve_sylvester(const Triangular& a, const Triangular& b, const Matrix<Wide>& c) {
  Matrix<Root> x = adjoint(times(adjoint(b.u), adjoint(times(adjoint(a.u), converted<Root>(c)))));
  for (std::size_t i = x.rows(); i-- > 0;) {
    for (std::size_t k = i + 1; k < x.rows(); ++k) add_row(x, i, -a.t(i, k), x, k);
    for (std::size_t j = 0; j < x.columns(); ++j) {
      if (x(i, j) == Root(0)) continue;
      const Root gap = a.t(i, i) + b.t(j, j);
      if (size_of(gap) <= 16 * double_rounding * size_of(a.t(i, i))) {
        Matrix<Wide> none(c.rows(), c.columns());
        none(0, 0) = std::numeric_limits<Wide>::infinity();
        return none;
      }
      x(i, j) /= gap;
      add_row(x, i, -x(i, j), b.t, j, j + 1);
    }
  }
  return back_to_states(a.u, x, b.u);
}

}  // namespace gyre::detail
