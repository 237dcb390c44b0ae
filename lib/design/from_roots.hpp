#pragma once

#include <string_view>

#include "design/factors.hpp"

namespace gyre::detail {

void require_stable(const Roots& poles, std::string_view remedy);

// gain * prod(z - zero) / prod(z - pole), in an order that can be run, and with the level
// changing evenly along the sections. There must be no more zeros than poles. The caller checks the result.
Design design_from_roots(const Roots& zeros, const Roots& poles, Gain gain);

}  // namespace gyre::detail
