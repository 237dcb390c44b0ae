#include "state_space/dense.hpp"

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

}  // namespace gyre::detail
