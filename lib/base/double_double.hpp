#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#include "base/exact.hpp"
#include "base/wide.hpp"

namespace gyre::detail {

// A number as the sum of two doubles, up to about 1e300. Each result is good to about 104 bits of its larger
// operand.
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
    return {sum, error_of_sum(a, b, sum)};
  }

  static double error_of_product(double a, double b, double product) {
#if defined(__FMA__) || defined(__aarch64__) || defined(FP_FAST_FMA)
    return std::fma(a, b, -product);
#else
    // A C library's stand-in for a fused multiply-add is slow, and need not be exact.
    return detail::error_of_product(Halves(a), Halves(b), product);
#endif
  }

  double high_;
  double low_ = 0;
};

// At least 11 bits wider than double, which Wide is not everywhere.
using Extended = std::conditional_t<(std::numeric_limits<Wide>::digits > 53), Wide, DoubleDouble>;

}  // namespace gyre::detail
