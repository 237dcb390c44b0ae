#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

namespace gyre::support {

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
    return sum_of(high, std::fma(a.high_, b.high_, -high) + (a.high_ * b.low_ + a.low_ * b.high_));
  }

 private:
  DoubleDouble(double high, double low) : high_(high), low_(low) {}

  static DoubleDouble sum_of(double a, double b) {
    const double sum = a + b;
    const double taken = sum - a;
    return {sum, (a - (sum - taken)) + (b - taken)};
  }

  double high_;
  double low_ = 0;
};

// At least 11 bits wider than double, which long double is not on Apple's CPUs.
using Extended =
    std::conditional_t<(std::numeric_limits<long double>::digits > 53), long double, DoubleDouble>;

}  // namespace gyre::support
