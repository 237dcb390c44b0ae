#pragma once

#include <gyre/matrix.hpp>

// For lib/filter. It is here so that the code on Eigen is compiled together.
namespace gyre::detail {

// The F for which F known is nearest to `wanted`; zeros if it cannot be found. With each row of `known`
// scaled to unit length, `ridge` times the squares of F's entries count as error too.
Matrix<double> least_squares_fit(const Matrix<double>& known, const Matrix<double>& wanted, double ridge);

}  // namespace gyre::detail
