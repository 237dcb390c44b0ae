#pragma once

#include <span>
#include <vector>

#include "design/factors.hpp"

namespace gyre::detail {

struct RunningOrder {
  std::vector<std::size_t> rows;
  // log2 of the peak gain of the first row in that order, of the first two, and so on; 0 for a lone row.
  std::vector<int> peak_exponents;
};

// A rounding between two rows is as large as the peak gain of those before, and is amplified by that of those
// after. This finds an order that keeps the product near the peak of the whole, at the given points. It is
// the given order if that is good enough.
RunningOrder running_order(std::span<const Design::Row> rows, const Roots& points);

}  // namespace gyre::detail
