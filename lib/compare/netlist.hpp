#pragma once

#include <vector>

#include "design/factors.hpp"

namespace gyre::detail {

// A filter structure as sums and delays, with exact coefficients, so that one description runs in any
// arithmetic. Signals are numbered; the input is 0.
struct Netlist {
  struct Term {
    std::size_t signal;
    Wide coefficient;
  };
  // One accumulator, rounded once in fixed point.
  struct Sum {
    std::size_t signal;
    std::vector<Term> terms;
  };
  struct Delay {
    std::size_t to;
    std::size_t from;
  };
  // States whose poles belong together, apart from the rest.
  using Loop = std::vector<std::size_t>;

  // Signals of one family share a fixed-point scale. The input's is 0, and the output's 1.
  std::size_t add_signal(std::size_t family) {
    family_of.push_back(family);
    return family_of.size() - 1;
  }
  std::size_t add_family() { return families++; }

  std::vector<Sum> sums;      // In the order that they run,
  std::vector<Delay> delays;  // and then these.
  std::vector<Loop> loops;
  std::vector<std::size_t> family_of{0};
  std::size_t families = 2;
  std::size_t output = 0;
  std::size_t multiplies = 0;  // Terms that are not plain additions.
};

}  // namespace gyre::detail
