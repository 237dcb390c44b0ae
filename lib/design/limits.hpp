#pragma once

#include "base/checks.hpp"

namespace gyre::detail {

// A ripple or an attenuation; then both, in the right order.
void require_loss(std::string_view name, double db);
void require_losses(double ripple_db, double attenuation_db);
void require_pole_count(std::size_t poles);

}  // namespace gyre::detail
