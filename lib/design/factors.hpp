#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include <gyre/design.hpp>

#include "base/wide.hpp"

namespace gyre::detail {

// Poles closer to the unit circle than this are on it: the rounding of a row moves a pole about as far.
inline constexpr double unit_circle_tolerance = 1e-13;

// The roots of a real polynomial in z. A conjugate pair is listed once, by its upper member.
using Roots = std::vector<Root>;

// prod(z - zero) / prod(z - pole) over two poles and at most two zeros; each missing zero is a delay.
// Conjugates are both listed, the upper first. Of two real poles, the one nearer the circle is second.
struct Factor {
  std::array<Root, 2> poles;
  std::array<Root, 2> zeros;
  std::size_t zero_count = 0;
};

// Whether it is one real pole, padded with a pole and a zero at the origin.
bool is_padded(const Factor& factor);

// A gain whose exponent cannot overflow: 256 poles at 1 Hz need about 1e-1070.
struct Gain {
  Wide mantissa = 1;
  int exponent = 0;

  void multiply(Wide factor);
};

struct FactoredDesign {
  std::vector<Factor> factors;
  Gain gain;
};

// The roots of c0 z^2 + c1 z + c2, to full relative precision in their distance from +1 or -1.
Roots quadratic_roots(double c0, double c1, double c2);

// The number of roots, conjugates included.
std::size_t degree(const Roots& roots);

std::vector<std::complex<double>> with_conjugates(const Roots& roots);

double largest_pole_radius(const Design& design);

// The rows multiplied out: b and a, in rising powers of 1/z, each of order() + 1 coefficients.
std::array<std::vector<Wide>, 2> polynomials(const Design& design);

// Gives each pair of poles its nearest zeros, which keeps each factor's gain as flat as can be. Complex poles
// keep their order, after the real ones. There must be no more zeros than poles.
std::vector<Factor> pair_roots(Roots zeros, const Roots& poles);

// The factor, times a gain.
Design::Row to_row(const Factor& factor, Wide gain);

// Multiplies the rows' product by a gain. Its power of two is shared between them, which rounds nothing.
void scale_rows(std::span<Design::Row> rows, Gain gain);

// Pairs the roots of the rows afresh, without the poles that a zero cancels exactly.
FactoredDesign factorize(const Design& design);

}  // namespace gyre::detail
