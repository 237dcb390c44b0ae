#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include <gyre/design.hpp>

#include "base/wide.hpp"

namespace gyre::detail {

// Poles closer to the unit circle than this are on it: the rounding of a row moves a pole about as far,
// unless the other is beside it.
inline constexpr double unit_circle_tolerance = 1e-13;

// The roots of a real polynomial in z. A conjugate pair is listed once, by its upper member.
using Roots = std::vector<Root>;

// Between the magnitude and 1.42 times it, and far cheaper.
inline Wide size_of(Root z) { return std::abs(z.real()) + std::abs(z.imag()); }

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

// Scaled in its first row.
Design with_unit_dc_gain(const Design& design);

double largest_pole_radius(const Design& design);

struct Conjugates {
  Roots roots;
  std::vector<Root> unmatched;
};

// Roots that were computed separately match only to a tolerance, which is relative.
Conjugates pair_conjugates(std::span<const Root> all, Wide tolerance);

// A zero past 1e20 is a delay and a gain, to within far less than double can show at any frequency.
void take_out_delays(Roots& zeros, Gain& gain);

// Real poles near 1 and near -1 do best in sections of their own, which kernels need. Without real zeros for
// them, that adds states.
enum class Pairing { for_kernels, fewest_states };

// Gives each pair of poles its nearest zeros, which keeps each factor's gain as flat as can be. Complex poles
// keep their order, after the real ones. There must be no more zeros than poles.
std::vector<Factor> pair_roots(Roots zeros, const Roots& poles, Pairing pairing);

// The factor, times a gain.
Design::Row to_row(const Factor& factor, Wide gain);

// Multiplies the rows' product by a gain. Its power of two is shared between them, which rounds nothing.
void scale_rows(std::span<Design::Row> rows, Gain gain);

// Pairs the roots of the rows afresh, without the poles that a zero cancels exactly.
FactoredDesign factorize(const Design& design, Pairing pairing = Pairing::for_kernels);

}  // namespace gyre::detail
