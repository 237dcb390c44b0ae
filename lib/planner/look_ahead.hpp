#pragma once

#include <vector>

#include "state_space/section.hpp"

namespace gyre::detail {

// A power of A, as anchor * I + increment. The anchor is -1, 0 or 1, whichever leaves the least to round.
struct Step {
  Wide anchor;
  Matrix2 increment;
};

Step anchored(const Matrix2& power);

// What a kernel needs to take a section up to `length` samples at once.
struct LookAhead {
  // [n]: A^(n + 1). Even powers are anchored at 1, so a kernel need not load that: it is right near z = 1 and
  // z = -1, and elsewhere it rounds no worse per sample than a single step does.
  std::vector<Step> steps;
  std::vector<Vector2> inputs;   // [n]: A^n B, the weight of the input n samples before a step's last
  std::vector<Vector2> outputs;  // [n]: C A^n
};

LookAhead look_ahead(const Section& section, std::size_t length);

std::vector<Wide> impulse_response(const Bank& bank, std::size_t length);

}  // namespace gyre::detail
