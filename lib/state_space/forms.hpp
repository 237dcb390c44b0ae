#pragma once

#include <gyre/state_space.hpp>

namespace gyre::detail {

// As block_diagonal_form(), however much the sections cancel: for those who measure that.
StateSpace unchecked_block_diagonal_form(const Design& design);

}  // namespace gyre::detail
