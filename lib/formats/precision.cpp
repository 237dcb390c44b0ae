#include "formats/precision.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace gyre::detail {
namespace {

// The size of the denominator over a0, at a point of the unit circle.
double denominator_at(std::complex<double> point, std::span<const std::complex<double>> poles) {
  double size = 1;
  for (const std::complex<double> pole : poles) size *= std::abs(point - pole);
  return size;
}

// Rounding next to never lands on a binary fraction such as 0.125.
bool is_binary_fraction(const Number& number) {
  const double scaled = std::ldexp(number.value, std::max(number.decimals, 0));
  return scaled == std::floor(scaled);
}

// How one section was printed. Printing drops final zeros, so the longest numbers speak for the others.
class Printing {
 public:
  Printing(Numbers b, Numbers a) {
    for (const Numbers list : {b, a}) {
      for (const Number& number : list) note(number);
    }
  }

  // People write 0.5, 0.81 or a lone 0.995 and mean it. Machines leave several long numbers, or pad with
  // zeros.
  bool lost_digits() const {
    return digits_ < std::numeric_limits<double>::digits10 && long_number_ != 0 &&
           (several_are_long_ || is_padded_);
  }

  // Half the last place, whether decimals or significant digits were fixed.
  double error_of(const Number& number) const {
    if (number.value == 0) return 0;
    const int by_digits = number.decimals + digits_ - number.digits;
    return std::pow(10.0, -std::min(decimals_, by_digits)) / 2;
  }

 private:
  void note(const Number& number) {
    digits_ = std::max(digits_, number.digits);
    if (number.value != 0) decimals_ = std::max(decimals_, number.decimals);
    is_padded_ |= number.padding > 1;
    if (number.digits - number.padding < 3 || is_binary_fraction(number)) return;
    several_are_long_ |= long_number_ != 0 && long_number_ != std::abs(number.value);
    long_number_ = std::abs(number.value);
  }

  int digits_ = 0;
  int decimals_ = 0;
  double long_number_ = 0;
  bool several_are_long_ = false;
  bool is_padded_ = false;
};

}  // namespace

double doubt_from_double(const Design& design, Numbers a) {
  double size = 0;
  for (const Number& coefficient : a) size += std::abs(coefficient.value / a[0].value);
  const std::vector<std::complex<double>> poles = design.poles();
  double least = 1;
  for (const std::complex<double> pole : poles)
    least = std::min(least, denominator_at(pole / std::abs(pole), poles));
  return size * std::numeric_limits<double>::epsilon() / least;
}

double doubt_from_printing(const Design& design, Numbers b, Numbers a) {
  const Printing printing(b, a);
  if (!printing.lost_digits()) return 0;
  double top_error = 0;
  double bottom_error = 0;
  // The 1 2 1 of a numerator is exact, and so is an a0 of 1.
  for (const Number& number : b)
    top_error += number.value == std::floor(number.value) ? 0 : printing.error_of(number);
  for (const Number& number : a.subspan(a[0].value == 1 ? 1 : 0)) bottom_error += printing.error_of(number);

  // The response moves most beside a pole. Against its peak, since beside a zero any change is a large
  // fraction.
  const std::vector<std::complex<double>> poles = design.poles();
  constexpr int steps = 16;
  std::vector<double> angles;
  for (int i = 0; i <= steps; ++i) angles.push_back(std::numbers::pi * i / steps);
  for (const std::complex<double> pole : poles) angles.push_back(std::arg(pole));
  double peak = 0;
  double change = 0;
  for (const double angle : angles) {
    const double gain = std::abs(design.response(angle, 2 * std::numbers::pi));
    const double bottom = std::abs(a[0].value) * denominator_at(std::polar(1.0, angle), poles);
    if (bottom == 0 || !std::isfinite(gain)) return std::numeric_limits<double>::infinity();
    peak = std::max(peak, gain);
    change = std::max(change, (top_error + gain * bottom_error) / bottom);
  }
  return peak == 0 ? 0 : change / peak;
}

double doubt_from_printing(const Number& gain) {
  if (gain.decimals < 3 || gain.digits == 0 || is_binary_fraction(gain)) return 0;
  return std::pow(10.0, -gain.decimals) / 2 / std::abs(gain.value);
}

}  // namespace gyre::detail
