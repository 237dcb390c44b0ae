#pragma once

#include <limits>

// What rounding took from a sum or a product, exactly.
namespace gyre::detail {

template <class T>
T error_of_sum(T a, T b, T sum) {
  const T taken = sum - a;
  return (a - (sum - taken)) + (b - taken);
}

// Dekker's split, into halves whose products are exact. It overflows within 2^(digits / 2) of the largest T.
template <class T>
struct Halves {
  explicit Halves(T number) : whole(number) {
    constexpr auto splitter = static_cast<T>((1ULL << ((std::numeric_limits<T>::digits + 1) / 2)) + 1);
    const T spread = splitter * number;
    high = spread - (spread - number);
    low = number - high;
  }

  T whole, high, low;
};

template <class T>
T error_of_product(const Halves<T>& a, const Halves<T>& b, T product) {
  return ((a.high * b.high - product) + a.high * b.low + a.low * b.high) + a.low * b.low;
}

}  // namespace gyre::detail
