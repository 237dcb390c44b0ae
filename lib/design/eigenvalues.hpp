#pragma once

#include "design/factors.hpp"

namespace gyre::detail {

// Of a size x size matrix, given row after row. Throws if the iteration does not converge.
Roots eigenvalues(std::span<const Wide> entries, std::size_t size);

// The finite z at which the matrix, less z on all of its diagonal but the last place, is singular.
Roots pencil_roots(std::span<const Wide> entries, std::size_t size);

}  // namespace gyre::detail
