#pragma once

// A float state stops moving once its increment is under half its last place, so a slow signal on an offset
// is lost. A carried state is the sum of two floats: a base, which stands still, and a remainder, which takes
// the increments and is small enough to feel them. That costs one addition a step, where compensated
// summation takes three; now and then the remainder is folded into the base, and always before a kernel
// returns.
//
// The shorter a step, the smaller its increment. So the short steps that end a call always carry, and a plan
// chooses only for the whole ones. Those that do not carry move the base itself, and drop the remainder.

#include "kernels/vector.hpp"

namespace gyre::kernels::GYRE_TARGET {

// Leaves the remainder under half of the base's last place, and the sum as it is: exactly, if the base was
// the larger.
template <class V>
GYRE_INLINE void fold(V& base, V& remainder) {
  const V sum = base + remainder;
  remainder = remainder - (sum - base);
  base = sum;
}

}  // namespace gyre::kernels::GYRE_TARGET
