#pragma once

#include <gyre/compare.hpp>

#include "compare/netlist.hpp"

namespace gyre::detail {

// Any realisation but `gyre`. Throws if the design has no such form.
Netlist build_netlist(const Design& design, RealizationKind realization, bool scale_cascades);

}  // namespace gyre::detail
