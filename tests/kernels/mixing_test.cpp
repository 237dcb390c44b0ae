#include "kernels/mixing.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"
#include "kernels/traits.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(MixingKernel);

template <class T>
void expect_sums_right(Isa isa, std::size_t count) {
  const auto kernel = detail::kernel_for<kernels::MixingKernel<T>>(isa);
  const std::size_t w = kernels::traits_of(isa).width(sizeof(T));
  const std::vector<T> x = noise<T>(count * w, 1);
  const std::vector<T> y = noise<T>(count + w, 2);
  // Each has one more, which must be left alone.
  std::vector<T> out(count + 1, 1);
  std::vector<long double> expected(count + 1, 1);

  kernel.combine(3, x.data(), -2, y.data(), out.data(), count);
  for (std::size_t i = 0; i < count; ++i) expected[i] = 3.0L * x[i] - 2.0L * y[i];
  expect_equal_but_for_rounding(expected, out);

  const std::size_t lanes = count % w + 1;
  kernel.sum_lanes(x.data(), y.data(), lanes, out.data(), count);
  for (std::size_t f = 0; f < count; ++f)
    expected[f] = std::inner_product(y.data(), y.data() + lanes, &x[f * w], 0.0L);
  expect_equal_but_for_rounding(expected, out);

  kernel.reflect_frames(y.data(), -1, {x.data(), 0}, {out.data(), 0}, count, 1);
  const long double along = std::inner_product(y.data(), y.data() + count, x.data(), 0.0L);
  for (std::size_t c = 0; c < count; ++c) expected[c] = x[c] - y[c] * along;
  expect_equal_but_for_rounding(expected, out);
}

TEST_P(MixingKernel, SumsAsPlainLoopsDoAtEveryLength) {
  for (std::size_t count = 1; count <= 35; ++count) {
    expect_sums_right<float>(GetParam(), count);
    expect_sums_right<double>(GetParam(), count);
  }
}

}  // namespace
}  // namespace gyre::support
