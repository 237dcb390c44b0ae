#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#include "base/wide.hpp"

namespace gyre::detail {

// A number as the sum of two doubles, good to about 104 bits.
class DoubleDouble {
 public:
  DoubleDouble(double value = 0) : high_(value) {}
  explicit operator double() const { return high_; }

  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble highs = sum_of(a.high_, b.high_);
    return sum_of(highs.high_, highs.low_ + (a.low_ + b.low_));
  }
  friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) {
    return a + DoubleDouble(-b.high_, -b.low_);
  }
  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const double high = a.high_ * b.high_;
    return sum_of(high, error_of_product(a.high_, b.high_, high) + (a.high_ * b.low_ + a.low_ * b.high_));
  }
  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const double high = a.high_ / b.high_;
    return sum_of(high, (a - b * high).high_ / b.high_);
  }

 private:
  DoubleDouble(double high, double low) : high_(high), low_(low) {}

  static DoubleDouble sum_of(double a, double b) {
    const double sum = a + b;
    const double taken = sum - a;
    return {sum, (a - (sum - taken)) + (b - taken)};
  }

  static double error_of_product(double a, double b, double product) {
#if defined(__FMA__) || defined(__aarch64__) || defined(FP_FAST_FMA)
    return std::fma(a, b, -product);
#else
    // Dekker's way. A C library's stand-in for a fused multiply-add is slow, and need not be exact.
    const auto upper_half = [](double value) {
      const double spread = (0x1p27 + 1) * value;
      return spread - (spread - value);
    };
    const double a1 = upper_half(a);
    const double b1 = upper_half(b);
    return ((a1 * b1 - product) + a1 * (b - b1) + (a - a1) * b1) + (a - a1) * (b - b1);
#endif
  }

  double high_;
  double low_ = 0;
};

// At least 11 bits wider than double, which Wide is not everywhere.
using Extended = std::conditional_t<(std::numeric_limits<Wide>::digits > 53), Wide, DoubleDouble>;

}  // namespace gyre::detail
