#pragma once

#include <limits>
#include <memory>

#include <gyre/compare.hpp>

#include "compare/netlist.hpp"

namespace gyre::detail {

// For what cannot be measured.
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

// A filter under test.
class Simulator {
 public:
  virtual ~Simulator() = default;

  // In place. Once the output passes `runaway` in size, the rest may be NaN.
  virtual void run(std::span<double> signal, double runaway) = 0;
  virtual void reset() = 0;
  // Fills in the poles and multiplies, and what it has counted since it was made.
  virtual void describe(ComparisonCell& cell) const = 0;
  virtual std::uint64_t saturations() const { return 0; }
  // Those of the multiplies that are in double, though the samples are floats.
  virtual double widened_multiplies() const { return 0; }
};

std::unique_ptr<Simulator> simulate(const Netlist& netlist, Arithmetic precision);

// For fixed point: scales each family of inner signals down, by a power of two, until it fits on this input.
Netlist with_headroom(Netlist netlist, std::span<const double> input);

// A real Filter, on one channel. Throws if the format is not one of its own, or if the target cannot be met.
std::unique_ptr<Simulator> real_filter(const Design& design, Arithmetic precision, double min_snr_db);

}  // namespace gyre::detail
