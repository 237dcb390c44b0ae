#include "kernels/samples.hpp"

#include <cmath>

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"
#include "kernels/traits.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(SampleKernel);

template <class T>
void expect_conversions_exact(Isa isa) {
  const auto kernel = detail::kernel_for<kernels::SampleKernel<T>>(isa);
  std::vector<std::int16_t> every(65536);
  for (std::size_t i = 0; i < every.size(); ++i) every[i] = static_cast<std::int16_t>(i);
  std::vector<T> real(every.size());
  kernel.from_int16({every.data(), 0}, {real.data(), 0}, every.size(), 1);
  for (std::size_t i = 0; i < every.size(); ++i) ASSERT_EQ(real[i] * 32768, every[i]);

  // Quarters of a step include the ties, and twice full scale the clipping.
  real = noise<T>(1001);
  for (T& sample : real) sample = std::round(sample * 8 * 32768) / (4 * 32768);
  std::vector<std::int16_t> rounded(real.size());
  const std::size_t clipped = kernel.to_int16({real.data(), 0}, {rounded.data(), 0}, real.size(), 1);
  std::size_t beyond = 0;
  for (std::size_t i = 0; i < real.size(); ++i) {
    const double whole = std::nearbyint(static_cast<double>(real[i]) * 32768);
    ASSERT_EQ(rounded[i], std::clamp(whole, -32768.0, 32767.0));
    beyond += rounded[i] == whole ? 0U : 1U;
  }
  EXPECT_EQ(clipped, beyond);
}

TEST_P(SampleKernel, ConvertsIntegersExactly) {
  expect_conversions_exact<float>(GetParam());
  expect_conversions_exact<double>(GetParam());
}

// Three rows with gaps between them, all in range but for one sample.
template <class T>
void expect_rows_converted(Isa isa, std::size_t length, std::size_t place, T odd, std::int16_t whole,
                           std::size_t clipped) {
  const auto kernel = detail::kernel_for<kernels::SampleKernel<T>>(isa);
  constexpr std::size_t spacing = 100;
  constexpr std::int16_t untouched = 77;
  std::vector<T> real = noise<T>(3 * spacing);
  std::vector<std::int16_t> expected(real.size(), untouched);
  for (std::size_t i = 0; i < real.size(); ++i) {
    // Ties, and in double, numbers that float would take for ties.
    real[i] = (std::round(real[i] * 60000) / 2 + static_cast<T>(i % 3) * T(1e-9)) / 32768;
    if (i % spacing < length) expected[i] = static_cast<std::int16_t>(std::nearbyint(real[i] * 32768));
  }
  real[spacing + place] = odd;
  expected[spacing + place] = whole;
  std::vector<std::int16_t> found(real.size(), untouched);
  EXPECT_EQ(kernel.to_int16({real.data(), spacing}, {found.data(), spacing}, length, 3), clipped);
  EXPECT_EQ(found, expected) << odd << " at " << place << " of " << length;

  std::ranges::fill(real, T{untouched} / 32768);
  kernel.from_int16({expected.data(), spacing}, {real.data(), spacing}, length, 3);
  for (std::size_t i = 0; i < real.size(); ++i) ASSERT_EQ(real[i] * 32768, expected[i]);
}

TEST_P(SampleKernel, FindsTheOneSampleThatNeedsCare) {
  struct Case {
    double odd;
    std::int16_t whole;
    std::size_t clipped;
  };
  for (const auto& [odd, whole, clipped] : {Case{0.5, 16384, 0},
                                            {-1, -32768, 0},
                                            {32767.0 / 32768, 32767, 0},
                                            {1, 32767, 1},
                                            {-1.001, -32768, 1},
                                            {1e30, 32767, 1},
                                            {-HUGE_VAL, -32768, 1},
                                            {NAN, 0, 0}}) {
    for (const std::size_t length : {1U, 7U, 32U, 33U, 95U}) {
      for (const std::size_t place : {std::size_t{0}, length / 2, length - 1}) {
        expect_rows_converted(GetParam(), length, place, static_cast<float>(odd), whole, clipped);
        expect_rows_converted(GetParam(), length, place, odd, whole, clipped);
      }
    }
  }
}

template <class T>
void expect_finds_any_non_finite(Isa isa) {
  const auto all_finite = detail::kernel_for<kernels::SampleKernel<T>>(isa).all_finite;
  std::vector<T> values(5 * kernels::widest_vector, std::numeric_limits<T>::max());
  EXPECT_TRUE(all_finite(values.data(), values.size()));
  for (T& value : values) {
    for (const T bad : {T(NAN), T(INFINITY), T(-INFINITY)}) {
      value = bad;
      EXPECT_FALSE(all_finite(values.data(), values.size()));
    }
    value = 0;
  }
}

TEST_P(SampleKernel, FindsANonFiniteValueAnywhere) {
  expect_finds_any_non_finite<float>(GetParam());
  expect_finds_any_non_finite<double>(GetParam());
}

template <class T>
void expect_finds_each_change(Isa isa) {
  const auto first_change = detail::kernel_for<kernels::SampleKernel<T>>(isa).first_change;
  // Huge and zero values, and gaps that both runs share, are no changes.
  std::vector<T> values(11 * kernels::widest_vector + 3, std::numeric_limits<T>::max());
  std::vector<T> others = values;
  values[150] = NAN;
  others[150] = -INFINITY;
  others[3] = 0;
  EXPECT_EQ(first_change(values.data(), others.data(), values.size()), values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const T kept = std::exchange(values[i], i == 150 ? 1 : i % 2 == 0 ? T(NAN) : T(INFINITY));
    EXPECT_EQ(first_change(values.data(), others.data(), values.size()), i);
    EXPECT_EQ(first_change(others.data(), values.data(), values.size()), i);
    values[i] = kept;
  }
}

TEST_P(SampleKernel, FindsWhereOnlyOneOfTwoRunsIsFinite) {
  expect_finds_each_change<float>(GetParam());
  expect_finds_each_change<double>(GetParam());
}

}  // namespace
}  // namespace gyre::support
