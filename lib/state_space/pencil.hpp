#pragma once

#include <optional>

#include <gyre/matrix.hpp>

#include "design/factors.hpp"

namespace gyre::detail {

// Ways to find the roots of a pencil. None suits every one.
enum class PencilMethod {
  by_last_entry,  // Needs that entry to be large enough.
  qz,             // The most accurate on dense systems, but it stalls on some repeated roots.
  about_one,      // These two need the pencil to be far from singular at z = 1, or at -1.
  about_minus_one,
  random_qz  // Shakes itself out of a stall with std::rand(), so its last digits are not repeatable.
};

// The finite z at which the matrix, less z on all of its diagonal but the last place, is singular. The caller
// scales it, and judges the result. Nothing, if the method plainly fails.
std::optional<Roots> pencil_roots(const Matrix<Wide>& matrix, PencilMethod method);

}  // namespace gyre::detail
