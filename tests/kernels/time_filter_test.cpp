// The kernel on tables of random numbers, against the matrix products that define it.
#include "kernels/time_filter.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"

namespace gyre::support {
namespace {

using kernels::TimeGroup;

ON_EVERY_ISA(TimeKernel);

// One stage over one block, which may be short.
template <class Real>
void time_block_by_definition(const Real* taps, std::size_t w, std::size_t sections, long double* state,
                              std::span<long double> x) {
  const std::size_t length = x.size();
  std::vector<long double> y(length);
  for (std::size_t i = 0; i < length; ++i) {
    for (std::size_t j = 0; j < length; ++j) y[i] += taps[j * w + i] * x[j];
  }
  for (std::size_t g = 0; g < kernels::time_groups(sections, w); ++g, state += w) {
    const auto entry = [&](std::size_t table, std::size_t vector, std::size_t lane) {
      return taps[((1 + g * TimeGroup::size + table) * w + vector) * w + lane];
    };
    const std::vector<long double> q(state, state + w);
    for (std::size_t k = 0; k < w; ++k) {
      const std::size_t step = 3 * (length - 1);
      state[k] = entry(TimeGroup::steps, step, k) * q[k] + entry(TimeGroup::steps, step + 1, k) * q[k] +
                 entry(TimeGroup::steps, step + 2, k) * q[k ^ 1U];
      for (std::size_t j = 0; j < length; ++j) {
        state[k] += entry(TimeGroup::inputs, w - length + j, k) * x[j];
        if (g * w + k < 2 * sections) y[j] += entry(TimeGroup::outputs, k, j) * q[k];
      }
    }
  }
  std::ranges::copy(y, x.begin());
}

template <class Sample, class Real>
void expect_time_follows_definition(Isa isa, const std::vector<std::uint32_t>& stages, std::size_t frames,
                                    std::ptrdiff_t stride, bool carried = false) {
  const auto kernel = detail::kernel_for<kernels::TimeKernel<Sample, Real>>(isa);
  const std::size_t w = kernel.width;
  std::size_t groups = 0;
  for (const std::uint32_t sections : stages) groups += kernels::time_groups(sections, w);
  auto table = random_table<Real>((stages.size() + groups * TimeGroup::size) * w * w, 1);
  auto state = random_table<Real>(groups * w, 2);
  const std::vector<Sample> memory = noise<Sample>(6 * frames);
  const BufferView<const Sample> in = strided(&memory[3 * frames], 1, frames, 1, stride);

  const std::vector<Sample> input = channel_of(in, 0);
  std::vector<long double> expected(input.begin(), input.end());
  std::vector<long double> expected_state(state.begin(), state.end());
  Real* taps = table.data();
  long double* q = expected_state.data();
  for (const std::uint32_t sections : stages) {
    // A carried state counts on a whole block's anchor being 1.
    for (std::size_t g = 0; carried && g < kernels::time_groups(sections, w); ++g)
      std::fill_n(taps + ((1 + g * TimeGroup::size + TimeGroup::steps) * w + 3 * (w - 1)) * w, w, 1);
    for (std::size_t f = 0; f < frames; f += w)
      time_block_by_definition(taps, w, sections, q, std::span(expected).subspan(f, std::min(w, frames - f)));
    taps += (1 + kernels::time_groups(sections, w) * TimeGroup::size) * w * w;
    q += kernels::time_groups(sections, w) * w;
  }

  std::vector<Sample> out(frames);
  state = with_remainders(state);
  kernel.run({stages.data(), stages.size(), table.data(), static_cast<std::ptrdiff_t>(groups * w), carried},
             state.data(), in.channel(0), stride, out.data(), frames, {});
  state.resize(groups * w);
  SCOPED_TRACE(testing::PrintToString(stages) + ", " + std::to_string(frames) + " frames");
  expect_equal_but_for_rounding(expected, out);
  expect_equal_but_for_rounding(expected_state, state);
}

TEST_P(TimeKernel, FollowsItsDefinitionAtAnyLengthAndStride) {
  if (GetParam() == Isa::scalar) {
    EXPECT_EQ(kernels::most_time_channels(kernels::traits_of(Isa::scalar).width(sizeof(float))), 0U);
    return;
  }
  for (const std::vector<std::uint32_t>& stages : stage_shapes()) {
    for (const auto& [frames, stride] : {std::pair{1UL, 1}, {255, 3}, {37, -2}, {kernels::time_chunk, 1}}) {
      expect_time_follows_definition<float, float>(GetParam(), stages, frames, stride);
      expect_time_follows_definition<float, float>(GetParam(), stages, std::min<std::size_t>(frames, 75),
                                                   stride, true);
      expect_time_follows_definition<float, double>(GetParam(), stages, frames, stride);
      expect_time_follows_definition<double, double>(GetParam(), stages, frames, stride);
    }
  }
}

}  // namespace
}  // namespace gyre::support
