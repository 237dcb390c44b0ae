#pragma once

#include <Eigen/Core>

namespace gyre::detail {

// The X for which A X = B. It is not finite if A is singular.
Eigen::MatrixXcd solve_complex(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b);

}  // namespace gyre::detail
