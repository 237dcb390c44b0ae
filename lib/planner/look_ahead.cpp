#include "planner/look_ahead.hpp"

#include <cmath>

namespace gyre::detail {

Step anchored(const Matrix2& power) {
  // The slower of two real poles is the last on the diagonal, and it is the one that needs the precision.
  const Wide anchor = std::abs(power.m11) > 0.5 ? std::copysign(1.0_w, power.m11) : 0;
  return {anchor, power.minus_diagonal(anchor)};
}

LookAhead look_ahead(const Section& section, std::size_t length) {
  LookAhead table;
  Matrix2 power = Matrix2::diagonal(1);
  for (std::size_t n = 0; n < length; ++n) {
    table.inputs.push_back({power.m00, power.m10});
    table.outputs.push_back(section.c * power);
    power = power * section.a;
    table.steps.push_back(n % 2 == 0 ? anchored(power) : Step{1, power.minus_diagonal(1)});
  }
  return table;
}

std::vector<Wide> impulse_response(const Bank& bank, std::size_t length) {
  std::vector<Wide> response(length);
  response[0] = bank.direct;
  for (const Section& section : bank.sections) {
    Vector2 output = section.c;
    for (std::size_t n = 1; n < length; ++n) {
      response[n] += output.first;
      output = output * section.a;
    }
  }
  return response;
}

}  // namespace gyre::detail
