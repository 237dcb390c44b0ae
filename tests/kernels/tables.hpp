#pragma once

#include <numeric>

#include "base/aligned.hpp"
#include "support/testing.hpp"

namespace gyre::support {

// Small enough that a few steps do not overflow.
template <class Real>
detail::AlignedVector<Real> random_table(std::size_t size, std::uint64_t seed) {
  detail::AlignedVector<Real> table;
  for (const Real value : noise<Real>(size, seed)) table.push_back(value / 4);
  return table;
}

// Bases, and after them remainders of 0.
template <class Real>
detail::AlignedVector<Real> with_remainders(detail::AlignedVector<Real> bases) {
  bases.resize(2 * bases.size());
  return bases;
}

// The sections of each stage, to reach every loop of both filter kernels.
inline std::vector<std::vector<std::uint32_t>> stage_shapes() {
  return {{0}, {1}, {2}, {3}, {4}, {5}, {6}, {9}, {17}, {2, 0, 3}, {9, 1}};
}

template <class T>
std::vector<T*> rows_apart(T* first, std::size_t count, std::size_t spacing) {
  std::vector<T*> rows(count);
  for (std::size_t i = 0; i < count; ++i) rows[i] = first + i * spacing;
  return rows;
}

// Where the scalar kernels fuse too, one of their random tables amplifies a rounding 19 times.
#if defined(__FMA__) || defined(__aarch64__)
inline constexpr int most_roundings = 24;
#else
inline constexpr int most_roundings = 16;
#endif

template <class Exact = long double, class Values>
void expect_equal_but_for_rounding(const std::vector<Exact>& expected, const Values& actual) {
  using T = typename Values::value_type;
  ASSERT_EQ(actual.size(), expected.size());
  // The terms of a sum are about 1 in size, however much they cancel.
  double largest = 1;
  for (const Exact value : expected) largest = std::max(largest, std::abs(static_cast<double>(value)));
  for (std::size_t i = 0; i < expected.size(); ++i)
    ASSERT_LE(std::abs(static_cast<double>(actual[i] - expected[i])),
              most_roundings * std::numeric_limits<T>::epsilon() * largest)
        << "at " << i;
}

}  // namespace gyre::support
