#include "state_space/least_squares.hpp"

#include <Eigen/Cholesky>

#include "state_space/dense.hpp"

namespace gyre::detail {

Matrix<double> least_squares_fit(const Matrix<double>& known, const Matrix<double>& wanted, double ridge) {
  if (known.rows() == 0 || wanted.rows() == 0) return {wanted.rows(), known.rows()};
  Dense basis = dense(known);
  const Eigen::VectorXd scale = basis.rowwise().norm().cwiseMax(1e-150).cwiseInverse();
  basis = scale.asDiagonal() * basis;
  Dense gram = product(basis, basis.transpose());
  gram.diagonal().array() += ridge;
  const Dense weights = gram.llt().solve(product(basis, dense(wanted).transpose()));
  const Dense fit = Dense(scale.asDiagonal() * weights).transpose();
  return fit.allFinite() ? plain(fit) : Matrix<double>(wanted.rows(), known.rows());
}

}  // namespace gyre::detail
