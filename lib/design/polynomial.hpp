#pragma once

#include <cmath>
#include <span>

#include "design/factors.hpp"

// Coefficients are in falling powers here.

namespace gyre::detail {

inline Root quadratic_value(const double* c, Root z) {
  return (Wide{c[0]} * z + Wide{c[1]}) * z + Wide{c[2]};
}

// prod(z - root), conjugates included.
Root monic_value(const Roots& roots, Root z, Wide scale = 1);

struct PolynomialValue {
  Root value;
  Root slope;
  Wide terms = 0;  // The sum of the magnitudes of the value's terms.
};

// Where the terms cancel, the value is worked out in twice the precision of Wide.
PolynomialValue evaluate(std::span<const Wide> falling, Root z);

// The first coefficient must not be zero. Simple roots come to full precision, however they differ in size.
// Repeated ones are scattered, but their product is still the polynomial.
Roots polynomial_roots(std::span<const double> falling);

// The same by eigenvalues alone, whose error goes with the largest root.
Roots companion_roots(std::span<const double> falling);

}  // namespace gyre::detail
