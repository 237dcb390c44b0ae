#include "state_space/dense.hpp"

#include <Eigen/LU>

namespace gyre::detail {

Dense product(const Dense& left, const Dense& right) { return left * right; }

void require_shape(std::string_view name, const Matrix<double>& matrix, std::size_t rows,
                   std::size_t columns) {
  if (matrix.rows() != rows || matrix.columns() != columns) {
    refuse(name, " is ", matrix.rows(), " x ", matrix.columns(), "; to fit the other matrices it must be ",
           rows, " x ", columns);
  }
  for (const double value : matrix.values()) {
    if (!std::isfinite(value)) refuse("an entry of ", name, " is ", value, "; give finite numbers");
  }
}

Dense checked_inverse(const Dense& matrix, std::string_view complaint) {
  if (matrix.size() == 0) return matrix;
  const Eigen::VectorXd rows = matrix.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  const Dense levelled = rows.asDiagonal() * matrix;
  const Eigen::VectorXd columns = levelled.cwiseAbs().colwise().maxCoeff().cwiseInverse().transpose();
  const Eigen::FullPivLU<Dense> factors(levelled * columns.asDiagonal());
  if (!rows.allFinite() || !columns.allFinite() || !factors.isInvertible()) refuse(complaint);
  return columns.asDiagonal() * Dense(factors.inverse()) * rows.asDiagonal();
}

}  // namespace gyre::detail
