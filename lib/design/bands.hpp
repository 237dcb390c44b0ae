#pragma once

#include <gyre/families.hpp>

#include "design/prototypes.hpp"

namespace gyre::detail {

bool has_two_edges(Band band);

void require_band(Band band, double rate);

// The analogue frequency that s = (z - 1) / (z + 1) maps to `hz`, and back.
Wide prewarp(double hz, double rate);
double unwarp(Wide frequency, double rate);

// Moves a prototype to the band and applies the bilinear transform. Each section has about unit gain in the
// middle of the pass band, so no overall gain is ever formed that could underflow.
Design digitize(const Prototype& prototype, Band band, double rate);

}  // namespace gyre::detail
