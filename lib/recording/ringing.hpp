#pragma once

#include <gyre/design.hpp>

namespace gyre::detail {

// After this many frames, the effect of any earlier input lies `db` below the output. Infinite for a pole on
// the unit circle.
double ringing_frames(const Design& design, double db);

}  // namespace gyre::detail
