#pragma once

#include <string_view>

#include "design/factors.hpp"

namespace gyre::detail {

void require_stable(const Roots& poles, std::string_view remedy);

// gain * prod(z - zero) / prod(z - pole), with the gain shared evenly between the sections.
// There must be no more zeros than poles.
Design design_from_roots(const Roots& zeros, const Roots& poles, Gain gain);

}  // namespace gyre::detail
