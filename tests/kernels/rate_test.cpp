// The kernels that change the rate, on tables of random numbers. The lane kernel's tables come from a
// planner, so tests/rate holds it to its definition.
#include "kernels/dispatch.hpp"
#include "kernels/half_band.hpp"
#include "kernels/rate_lanes.hpp"
#include "kernels/rate_time.hpp"
#include "kernels/tables.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(RateKernels);

// With tables of 0 but for one gain, a first state only adds up one input of each step. Each of those is too
// small to move it.
TEST_P(RateKernels, CarryWhatAPlainStateLoses) {
  const std::size_t w = kernels::traits_of(GetParam()).width(sizeof(float));
  const std::size_t copies = kernels::rate_lane_copies(GetParam(), w);
  const float input = 0x1p-26F;
  for (const bool carried : {false, true}) {
    detail::AlignedVector<float> table(12 * copies);
    std::fill_n(&table[2 * copies], copies, 1.0F);
    detail::AlignedVector<float> state(6 * w);
    state[2 * w] = 1;
    std::vector<float> samples(w, input);
    std::vector<float> unused(w);
    const std::uint32_t coupled = 0;
    const auto kernel = detail::kernel_for<kernels::RateLaneKernel<float, float>>(GetParam());
    kernel.decimate({4, 2, 2, 2, 1, &coupled, table.data(), table.data(), table.data(), carried},
                    state.data(), {{samples.data(), 0}, {unused.data(), 0}, w, 0, 512, {}});
    EXPECT_EQ((state[2 * w] - 1.0 + state[4 * w]) / input, carried ? 256 : 0);
  }
}

template <class Sample, class Real>
void expect_time_steps_follow_definition(Isa isa, std::size_t inputs, std::size_t outputs, std::size_t states,
                                         std::size_t count, bool in_place, bool carried) {
  const std::size_t w = kernels::traits_of(isa).width(sizeof(Real));
  const std::size_t rows = detail::round_up(outputs + states, w);
  const std::size_t columns = inputs + states;
  auto table = random_table<Real>(rows * columns, 1);
  for (Real& entry : table) entry /= static_cast<Real>(std::sqrt(columns));
  const auto entry = [&](std::size_t row, std::size_t column) -> long double {
    const std::size_t first = row - row % (kernels::rate_time_vectors * w);
    return table[first * columns + column * std::min(kernels::rate_time_vectors * w, rows - first) + row -
                 first];
  };
  detail::AlignedVector<Real> is_state(rows);
  std::fill_n(&is_state[outputs], states, Real{1});
  auto before = with_remainders(random_table<Real>(rows, 2));
  const auto untouched = before;
  auto after = before;
  if (!in_place) std::fill_n(&after[outputs], states, Real{9});
  const std::vector<Sample> in = noise<Sample>(3 * count * inputs + 1);
  std::vector<Sample> out(count * outputs);

  std::vector<long double> q(&before[outputs], &before[outputs] + states);
  std::vector<long double> expected;
  for (std::size_t s = 0; s < count; ++s) {
    std::vector<long double> sums(outputs + states);
    for (std::size_t i = 0; i < sums.size() * columns; ++i) {
      const std::size_t j = i % columns;
      sums[i / columns] += entry(i / columns, j) * (j < inputs ? in[3 * (s * inputs + j)] : q[j - inputs]);
    }
    expected.insert(expected.end(), sums.data(), sums.data() + outputs);
    for (std::size_t k = 0; k < states; ++k) q[k] += sums[outputs + k];
  }
  detail::kernel_for<kernels::RateTimeKernel<Sample, Real>>(isa).run(
      {inputs, outputs, outputs, states, rows / w, table.data(), is_state.data(), carried},
      in_place ? after.data() : before.data(), after.data(), {in.data(), 3}, out.data(), count);
  EXPECT_TRUE(before == untouched);
  expect_equal_but_for_rounding(expected, out);
  expect_equal_but_for_rounding(q, std::vector<Real>(&after[outputs], &after[outputs] + states));
}

TEST_P(RateKernels, FollowTheirDefinitionAlongTime) {
  if (GetParam() == Isa::scalar) GTEST_SKIP() << "nothing runs along time";
  for (const auto& [inputs, outputs, states] :
       {std::array{19UL, 1UL, 2UL}, {32, 8, 8}, {40, 0, 30}, {0, 37, 6}, {3, 60, 22}, {64, 32, 64}}) {
    for (const std::size_t count : {1U, 2U, 5U}) {
      for (const auto& [in_place, carried] :
           {std::pair{false, false}, {false, true}, {true, false}, {true, true}}) {
        expect_time_steps_follow_definition<float, float>(GetParam(), inputs, outputs, states, count,
                                                          in_place, carried);
        expect_time_steps_follow_definition<float, double>(GetParam(), inputs, outputs, states, count,
                                                           in_place, carried);
        expect_time_steps_follow_definition<double, double>(GetParam(), inputs, outputs, states, count,
                                                            in_place, carried);
      }
    }
  }
}

// Two chains of all-pass sections pass a constant unchanged, and halving stops the Nyquist frequency.
TEST_P(RateKernels, HalveWithAnyNumberOfSections) {
  const auto kernel = detail::kernel_for<kernels::HalfBandKernel<float, float>>(GetParam());
  const std::size_t w = kernels::traits_of(GetParam()).width(sizeof(float));
  const auto stride = static_cast<std::ptrdiff_t>(w);
  for (std::size_t count = 1; count <= 10; ++count) {
    const auto coefficients = random_table<float>(count * w, count);
    detail::AlignedVector<float> state((count + 1) * w);
    std::vector<float> in(120 * w);
    for (std::size_t i = 0; i < in.size(); ++i) in[i] = i / w % 2 == 0 ? 3 : -1;
    std::vector<float> out(60 * w);
    kernel.decimate(coefficients.data(), count, state.data(),
                    {{in.data(), stride}, {out.data(), stride}, w, 0, 117, {}});
    kernel.decimate(coefficients.data(), count, state.data(),
                    {{&in[117 * w], stride}, {&out[59 * w], stride}, w, 1, 3, {}});
    EXPECT_THAT(std::vector(out.end() - 3 * stride, out.end()), testing::Each(testing::FloatNear(1, 1e-5F)))
        << count;
  }
}

template <class Sample, class Real>
void expect_channel_follows_lanes(Isa isa, std::size_t count, bool is_down) {
  const auto kernel = detail::kernel_for<kernels::HalfBandKernel<Sample, Real>>(isa);
  const std::size_t w = kernels::traits_of(isa).width(sizeof(Real));
  detail::AlignedVector<Real> in_lanes;
  detail::AlignedVector<Real> along_time;
  for (const Real a : noise<Real>(count)) {
    in_lanes.insert(in_lanes.end(), w, a / 2);
    for (std::size_t shift = 1; shift < w; shift *= 2) {
      for (std::size_t lane = 0; lane < w; ++lane)
        along_time.push_back(lane < shift ? 0 : static_cast<Real>(std::pow(-a / 2, shift)));
    }
    for (std::size_t lane = 0; lane < w; ++lane)
      along_time.push_back(static_cast<Real>(std::pow(-a / 2, lane + 1)));
    along_time.insert(along_time.end(), w, a / 2);
  }
  detail::AlignedVector<Real> lane_state((count + 1) * w);
  std::vector<Real> state(count + 1);
  std::size_t phase = 0;
  for (const std::size_t frames : {1U, 1U, 3U, 512U, 2U, 37U, 512U}) {
    const std::vector<Sample> in = noise<Sample>(frames * w, frames);
    std::vector<Sample> lanes(in.size());
    std::vector<Sample> out(is_down ? (frames + 1 - phase) / 2 : frames);
    const auto stride = static_cast<std::ptrdiff_t>(w);
    (is_down ? kernel.decimate : kernel.interpolate)(
        in_lanes.data(), count, lane_state.data(),
        {{in.data(), stride}, {lanes.data(), stride}, w, phase, frames, {}});
    (is_down ? kernel.decimate_along_time : kernel.interpolate_along_time)(
        along_time.data(), count, state.data(), {{in.data(), stride}, {out.data(), 1}, 1, phase, frames, {}});
    std::vector<long double> expected;
    expected.reserve(out.size());
    for (std::size_t f = 0; f < out.size(); ++f) expected.push_back(lanes[f * w]);
    expect_equal_but_for_rounding(expected, out);
    phase = (phase + frames) % 2;
  }
}

TEST_P(RateKernels, GiveOneChannelWhatTheyGiveALane) {
  if (GetParam() == Isa::scalar) GTEST_SKIP() << "nothing runs along time";
  for (std::size_t count = 1; count <= 10; ++count) {
    for (const bool is_down : {false, true}) {
      expect_channel_follows_lanes<float, float>(GetParam(), count, is_down);
      expect_channel_follows_lanes<float, double>(GetParam(), count, is_down);
      expect_channel_follows_lanes<double, double>(GetParam(), count, is_down);
    }
  }
}

}  // namespace
}  // namespace gyre::support
