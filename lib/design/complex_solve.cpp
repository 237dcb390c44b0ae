#include "design/complex_solve.hpp"

#include <Eigen/LU>

Eigen::MatrixXcd gyre::detail::solve_complex(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b) {
  return a.partialPivLu().solve(b);
}
