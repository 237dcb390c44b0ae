#include <gyre/design.hpp>

#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "design/factors.hpp"
#include "design/limits.hpp"

namespace gyre {
namespace {

using detail::refuse;
using detail::Root;
using detail::Wide;

std::size_t order_of(const Design::Row& row) {
  if (row[2] != 0 || row[5] != 0) return 2;
  return row[1] != 0 || row[4] != 0 ? 1 : 0;
}

Design::Row checked_row(Design::Row row, const std::string& section) {
  static constexpr std::array<std::string_view, 6> names{"b0", "b1", "b2", "a0", "a1", "a2"};
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (!std::isfinite(row[i])) refuse(names[i], " of ", section, " is ", row[i], "; give a finite number");
  }
  const double a0 = row[3];
  if (a0 == 0) refuse("a0 of ", section, " is 0; a row is b0 b1 b2 a0 a1 a2, and a0 is usually 1");
  const double largest = std::max({std::abs(row[0]), std::abs(row[1]), std::abs(row[2])});
  // Subnormal numbers lose digits, and then the whole gain.
  if (const double scaled = largest / a0;
      std::abs(scaled) < 1 && std::abs(scaled * a0 - largest) > 1e-9 * largest)
    refuse("a0 of ", section, " is ", a0, ", too large to divide by; rescale the row");
  for (double& value : row) {
    value /= a0;
    if (!std::isfinite(value))
      refuse("a0 of ", section, " is ", a0, ", too small to divide by; rescale the row");
  }
  for (const Root pole : detail::quadratic_roots(1, row[4], row[5])) {
    if (std::abs(pole) > 1 + detail::unit_circle_tolerance) {
      refuse(section, " is unstable: its pole at ", std::complex<double>(pole), " has radius ",
             static_cast<double>(std::abs(pole)),
             ", and the limit is 1; check the signs of a1 and a2, and that no digits were lost");
    }
  }
  return row;
}

std::vector<std::complex<double>> roots_of(const std::vector<Design::Row>& rows, std::size_t column) {
  detail::Roots roots;
  for (const Design::Row& row : rows) {
    for (const Root root : detail::quadratic_roots(row[column], row[column + 1], row[column + 2])) {
      if (root != Root(0)) roots.push_back(root);
    }
  }
  return detail::with_conjugates(roots);
}

// A point on the unit circle, by half of its angle, which keeps sums from cancelling near DC and Nyquist.
struct HalfAngle {
  Wide sine;
  Wide cosine;
};

HalfAngle angle_of(double hz, double rate) {
  detail::require_finite("the frequency", hz);
  detail::require_positive("the sample rate", rate);
  const Wide half = detail::wide_pi * hz / rate;
  return {std::sin(half), std::cos(half)};
}

// c0 z + c1 + c2 / z.
Root centred_value(const double* c, const HalfAngle& angle) {
  const Wide outer = Wide{c[0]} + c[2];
  const auto [sine, cosine] = angle;
  const Wide real = std::abs(sine) < std::abs(cosine) ? outer + c[1] - 2 * outer * sine * sine
                                                      : c[1] - outer + 2 * outer * cosine * cosine;
  return {real, (Wide{c[0]} - c[2]) * 2 * sine * cosine};
}

// By the angle.
Root centred_derivative(const double* c, const HalfAngle& angle) {
  const auto [sine, cosine] = angle;
  return {-(Wide{c[0]} + c[2]) * 2 * sine * cosine, (Wide{c[0]} - c[2]) * (cosine - sine) * (cosine + sine)};
}

// Whether one of two real roots is `root`, which is 1 or -1, but for rounding.
bool has_root_at(const double* c, double root) {
  const bool are_apart = c[0] != 0 && c[2] != 0 && std::abs(c[0] - c[2]) > 1e-6 * std::abs(c[0]);
  return are_apart && std::abs(Wide{c[0]} + root * c[1] + c[2]) <=
                          0x1p-53_w * (std::abs(c[0]) + std::abs(c[1]) + std::abs(c[2]));
}

// The first term of centred_value()'s series about the point that is not 0, so that a zero there can cancel a
// pole. Adds `step` to `power` for each root at the point.
Root leading_term(const double* c, const HalfAngle& angle, int& power, int step) {
  if (const Root value = centred_value(c, angle); value != Root(0) && !(angle.sine == 0 && has_root_at(c, 1)))
    return value;
  power += step;
  if (const Root slope = centred_derivative(c, angle); slope != Root(0)) return slope;
  power += step;
  return Wide{c[1]} / 2;
}

// The derivative of the phase of centred_value().
Wide phase_slope(const double* c, const HalfAngle& angle) {
  // Roots on the circle have a constant slope, but at the root itself the formula is 0 / 0. One that was only
  // rounded off the circle would give 1e16 there.
  const auto same = [](double a, double b) { return std::abs(a - b) <= 2e-15 * std::abs(a); };
  if (same(c[0], c[2])) return 0;
  if (c[2] == 0 && same(std::abs(c[0]), std::abs(c[1]))) return 0.5;
  if (c[0] == 0 && same(std::abs(c[1]), std::abs(c[2]))) return -0.5;
  // Such a root delays by half a sample.
  for (const double root : {1.0, -1.0}) {
    if (has_root_at(c, root)) return phase_slope(std::array{c[0], -root * c[2], 0.0}.data(), angle) - 0.5_w;
  }
  const Root value = centred_value(c, angle);
  return value == Root(0) ? 0 : (centred_derivative(c, angle) / value).imag();
}

}  // namespace

Design::Design() : rows_{{1, 0, 0, 1, 0, 0}} {}

Design Design::from_sos(std::span<const Row> rows) {
  if (rows.empty()) refuse("the design has 0 sections; give at least one row of b0 b1 b2 a0 a1 a2");
  std::size_t poles = 0;
  for (const Row& row : rows) poles += order_of(row);
  detail::require_pole_count(poles);

  Design design;
  design.rows_.clear();
  for (const Row& row : rows) {
    design.rows_.push_back(checked_row(
        row, rows.size() == 1 ? "the section" : detail::join("section ", design.rows_.size() + 1)));
  }
  return design;
}

Design Design::from_sos(std::initializer_list<WholeRow> rows) {
  return from_sos(std::vector<Row>(rows.begin(), rows.end()));
}

std::size_t Design::order() const noexcept {
  std::size_t total = 0;
  for (const Row& row : rows_) total += order_of(row);
  return total;
}

std::vector<std::complex<double>> Design::poles() const { return roots_of(rows_, 3); }

std::vector<std::complex<double>> Design::zeros() const { return roots_of(rows_, 0); }

std::complex<double> Design::response(double hz, double rate) const {
  const HalfAngle angle = angle_of(hz, rate);
  Root gain = 1;
  int power = 0;
  for (const Row& row : rows_)
    gain *= leading_term(row.data(), angle, power, 1) / leading_term(&row[3], angle, power, -1);
  if (power != 0) return power > 0 || gain == Root(0) ? 0 : HUGE_VAL;
  return std::complex<double>(gain);
}

double Design::group_delay_samples(double hz, double rate) const {
  const HalfAngle angle = angle_of(hz, rate);
  Wide delay = 0;
  for (const Row& row : rows_) delay += phase_slope(&row[3], angle) - phase_slope(row.data(), angle);
  return static_cast<double>(delay);
}

Design operator*(const Design& first, const Design& second) {
  if (first == Design()) return second;
  if (second == Design()) return first;
  detail::require_pole_count(first.order() + second.order());
  Design both = first;
  both.rows_.insert(both.rows_.end(), second.rows_.begin(), second.rows_.end());
  return both;
}

}  // namespace gyre
