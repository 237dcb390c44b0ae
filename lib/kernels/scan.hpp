#pragma once

#include "kernels/moves.hpp"

namespace gyre::kernels::GYRE_TARGET {

// Along time, a recurrence is a prefix scan: in log2(W) rounds, each lane is combined with the one Span
// earlier.
template <class T, size_t Span = 1, class Round>
GYRE_INLINE void scan(Round round) {
  if constexpr (Span < width<T>) {
    round([](Vec<T> lanes, Vec<T> before)
              __attribute__((always_inline)) { return delayed<T, Span>(lanes, before); });
    scan<T, 2 * Span>(round);
  }
}

template <class T>
GYRE_INLINE T lane_of(Vec<T> lanes, size_t index) {
  T spilled[width<T>];
  store(spilled, lanes);
  return spilled[index];
}

}  // namespace gyre::kernels::GYRE_TARGET
