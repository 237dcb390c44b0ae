#pragma once

#include <gyre/recording.hpp>

namespace gyre::detail {

// The sample that lies as far beyond a signal's `end` as `inner` lies within it.
constexpr double padded(Padding padding, double end, double inner) {
  if (padding == Padding::odd) return 2 * end - inner;
  return padding == Padding::even ? inner : end;
}

}  // namespace gyre::detail
