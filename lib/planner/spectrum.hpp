#pragma once

#include <span>
#include <vector>

#include "design/factors.hpp"

namespace gyre::detail {

// One value for each frequency of a Grid.
using Curve = std::vector<double>;

// Frequencies from DC to Nyquist that crowd around the poles, so that a few hundred integrate any peak.
struct Grid {
  explicit Grid(std::span<const Factor> factors);

  std::size_t size() const { return angle.size(); }
  // The first point at that angle or above it; or else the last.
  std::size_t index_from(double radians) const;

  Curve angle;  // The first is DC, and has no weight.
  Curve cosine;
  Curve sine;
  Curve weight;  // These sum to 1.
};

// log2 |F|^2. Products of many factors leave the range of double, so they are formed as sums of these.
Curve log_power(const Factor& factor, const Grid& grid);

void add_to(Curve& sum, const Curve& term, double sign = 1);

// 2^log over its own peak, and at least 2^floor, which keeps products clear of subnormal numbers.
Curve relative_power(const Curve& log, double floor = -400);

double peak(const Curve& curve);
// Over the length of `a`.
double dot(const Curve& a, const Curve& b);
Curve weighted(Curve curve, const Grid& grid);

}  // namespace gyre::detail
