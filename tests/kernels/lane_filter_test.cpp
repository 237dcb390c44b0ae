// The kernel on tables of random numbers, against the two lines of algebra that define it.
#include "kernels/lane_filter.hpp"

#include "kernels/dispatch.hpp"
#include "kernels/tables.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(LaneKernel);

// One step of one channel. coefficient(i) is that lane's.
template <std::size_t L, class Coefficient>
void lane_step_by_definition(const std::vector<std::uint32_t>& stages, Coefficient coefficient, Extended* q,
                             Extended* x) {
  using At = kernels::LaneSection<L>;
  std::size_t at = 0;
  for (const std::uint32_t sections : stages) {
    std::array<Extended, L> y{};
    for (std::size_t i = 0; i < L; ++i) {
      for (std::size_t j = 0; j <= i; ++j) y[i] = y[i] + coefficient(at + i - j) * x[j];
    }
    at += L;
    for (std::uint32_t s = 0; s < sections; ++s, at += At::size, q += 2) {
      const std::array before{q[0], q[1]};
      for (std::size_t k = 0; k < 2; ++k) {
        for (std::size_t i = 0; i < L; ++i)
          y[i] = y[i] + coefficient(at + At::outputs + 2 * i + k) * before[k];
        // B is (1, 0), and the second entries of A B and of A's first column are 1, so they are not read.
        q[k] = (At::has_anchor ? coefficient(at + At::anchor) : 1) * before[k] + (k == 0 ? x[L - 1] : 0);
        for (std::size_t n = 1; n < L; ++n)
          q[k] = q[k] + (n == k ? 1 : coefficient(at + At::inputs + 2 * (n - 1) + k)) * x[L - 1 - n];
        q[k] = q[k] + (k == L ? 1 : coefficient(at + At::increment + 2 * k)) * before[0] +
               coefficient(at + At::increment + 2 * k + 1) * before[1];
      }
    }
    std::ranges::copy(y, x);
  }
}

template <class Sample, class Real>
void expect_lanes_follow_definition(Isa isa, const std::vector<std::uint32_t>& stages, std::size_t frames,
                                    bool planar, bool carried = false, bool backwards = false) {
  constexpr std::size_t step = kernels::lane_step;
  const auto kernel = detail::kernel_for<kernels::LaneKernel<Sample, Real>>(isa);
  const std::size_t w = kernel.width;
  const std::size_t channels = planar ? w : 2 * w;
  const std::size_t sections = std::accumulate(stages.begin(), stages.end(), std::size_t{0});
  const std::size_t long_size = w * (stages.size() * step + sections * kernels::LaneSection<step>::size);
  const std::size_t single_size = w * (stages.size() + sections * kernels::LaneSection<1>::size);
  const auto long_table = random_table<Real>(2 * long_size, 1);
  const auto single_table = random_table<Real>(2 * single_size, 2);
  const auto first_state = random_table<Real>(channels * 2 * sections, 3);
  const kernels::LaneTables<Real> tables{stages.data(),
                                         stages.size(),
                                         2 * sections,
                                         {long_table.data(), long_size},
                                         {single_table.data(), single_size},
                                         static_cast<std::ptrdiff_t>(first_state.size()),
                                         carried};

  auto state = with_remainders(first_state);
  const std::vector<Sample> in = noise<Sample>(channels * frames);
  std::vector<Sample> out(in.size());
  if (planar) {
    kernel.run_planar(tables, state.data(),
                      {rows_apart(in.data(), w, frames).data(), rows_apart(out.data(), w, frames).data(),
                       carried ? kernels::planar_stretch : 0, backwards},
                      frames);
  } else {
    const auto stride = static_cast<std::ptrdiff_t>(channels);
    kernel.run(tables, state.data(), {in.data(), stride}, {out.data(), stride}, channels, frames, {});
  }

  state.resize(first_state.size());
  std::vector<Extended> expected(in.size());
  std::vector<Extended> expected_state(state.size());
  for (std::size_t c = 0; c < channels; ++c) {
    const auto sample_at = [&](std::size_t f) {
      return planar ? c * frames + (backwards ? frames - 1 - f : f) : f * channels + c;
    };
    const auto state_at = [&](std::size_t k) { return (c / w * 2 * sections + k) * w + c % w; };
    std::vector<Extended> x(frames);
    std::vector<Extended> q(2 * sections);
    for (std::size_t f = 0; f < frames; ++f) x[f] = in[sample_at(f)];
    for (std::size_t k = 0; k < q.size(); ++k) q[k] = first_state[state_at(k)];
    std::size_t f = 0;
    for (; f + step <= frames; f += step)
      lane_step_by_definition<step>(
          stages, [&](std::size_t i) { return long_table[c / w * long_size + i * w + c % w]; }, q.data(),
          &x[f]);
    for (; f < frames; ++f)
      lane_step_by_definition<1>(
          stages, [&](std::size_t i) { return single_table[c / w * single_size + i * w + c % w]; }, q.data(),
          &x[f]);
    for (f = 0; f < frames; ++f) expected[sample_at(f)] = x[f];
    for (std::size_t k = 0; k < q.size(); ++k) expected_state[state_at(k)] = q[k];
  }
  SCOPED_TRACE(testing::PrintToString(stages) + ", " + std::to_string(frames) + " frames");
  expect_equal_but_for_rounding(expected, out);
  expect_equal_but_for_rounding(expected_state, state);
}

TEST_P(LaneKernel, FollowsItsDefinitionInEveryLoop) {
  for (const std::vector<std::uint32_t>& stages : stage_shapes()) {
    for (const std::size_t frames : {1U, 4U, 23U}) {
      expect_lanes_follow_definition<float, float>(GetParam(), stages, frames, false);
      expect_lanes_follow_definition<float, float>(GetParam(), stages, frames, false, true);
      expect_lanes_follow_definition<float, double>(GetParam(), stages, frames, false);
      expect_lanes_follow_definition<double, double>(GetParam(), stages, frames, false);
    }
    for (const std::size_t frames : {16U, 80U}) {
      for (const bool backwards : {false, true}) {
        expect_lanes_follow_definition<float, float>(GetParam(), stages, frames, true, false, backwards);
        expect_lanes_follow_definition<float, float>(GetParam(), stages, frames, true, true, backwards);
        expect_lanes_follow_definition<double, double>(GetParam(), stages, frames, true, false, backwards);
      }
    }
  }
}

// Float input holds a NaN and a sample near overflow, and the loud direct term saturates about half of the
// outputs.
TEST_P(LaneKernel, GivesIntegersWhatItGivesFloats) {
  const auto kernel = detail::kernel_for<kernels::LaneKernel<float, float>>(GetParam());
  ASSERT_EQ(kernel.run_integers == nullptr, GetParam() == Isa::scalar);
  if (kernel.run_integers == nullptr) return;
  constexpr std::size_t frames = 144;
  const std::size_t channels = 2 * kernel.width;
  const auto stride = static_cast<std::ptrdiff_t>(channels);
  const auto rows = [&]<class U>(U* samples) {
    using Byte = std::conditional_t<std::is_const_v<U>, const std::byte, std::byte>;
    return kernels::EitherRows<Byte>{{reinterpret_cast<Byte*>(samples), stride * std::ptrdiff_t{sizeof(U)}},
                                     std::is_integral_v<U>};
  };
  int trial = 0;
  for (const std::vector<std::uint32_t>& stages : stage_shapes()) {
    for (int sides = 1; sides < 4; ++sides, ++trial) {
      const std::size_t sections = std::accumulate(stages.begin(), stages.end(), std::size_t{0});
      auto table = random_table<float>(
          kernel.width * (4 * stages.size() + sections * kernels::LaneSection<4>::size), 1);
      std::fill_n(table.begin(), kernel.width, trial % 4 < 2 ? 2.0F : 0.5F);
      auto state = with_remainders(random_table<float>(channels * 2 * sections, 3));
      auto expected_state = state;
      const kernels::LaneTables<float> tables{
          stages.data(),         stages.size(), 2 * sections, {table.data(), 0}, {},
          std::ssize(state) / 2, trial % 2 == 0};
      std::vector<float> floats = noise<float>(channels * frames);
      std::vector<std::int16_t> integers;
      for (float& sample : floats)
        sample = static_cast<float>(integers.emplace_back(static_cast<std::int16_t>(sample * 32767))) / 32768;
      if (sides == 2) {
        floats[100 * channels - 1] = NAN;
        floats[100 * channels] = 2e34F;
      }
      std::vector<float> expected(floats.size());
      kernel.run(tables, expected_state.data(), {floats.data(), stride}, {expected.data(), stride}, channels,
                 frames, {});

      const kernels::IntegerVectors samples{
          sides == 2 ? rows(std::as_const(floats).data()) : rows(std::as_const(integers).data()),
          sides == 1 ? rows(floats.data()) : rows(integers.data()), kernels::carry_frames, 32};
      const std::size_t clipped = kernel.run_integers(tables, state.data(), samples, channels, frames);
      std::size_t expected_clipped = 0;
      for (std::size_t i = 0; i < expected.size() && sides != 1; ++i) {
        const double steps = std::isnan(expected[i]) ? 0 : std::nearbyint(expected[i] * 32768.0);
        ASSERT_EQ(integers[i], std::clamp(steps, -32768.0, 32767.0)) << trial << " " << i;
        expected_clipped += integers[i] != steps ? 1 : 0;
      }
      EXPECT_EQ(clipped, expected_clipped);
      if (sides == 1) {
        EXPECT_EQ(floats, expected);
      }
      EXPECT_THAT(state, testing::Pointwise(testing::NanSensitiveFloatEq(), expected_state));
    }
  }
}

// With tables of 0 and anchors of 1, a first state only adds up the last input of each step. Each of those is
// too small to move it, and together they are too large for a remainder that is never folded.
TEST_P(LaneKernel, CarriesWhatAPlainStateLoses) {
  using Single = kernels::LaneSection<1>;
  const auto kernel = detail::kernel_for<kernels::LaneKernel<float, float>>(GetParam());
  const std::size_t w = kernel.width;
  const float input = 0x1p-25F * (1 + 0x1p-17F);
  for (const std::uint32_t sections : {1U, 2U, 3U, 4U, 7U}) {
    const detail::AlignedVector<float> zeros(w * (4 + sections * kernels::LaneSection<4>::size));
    detail::AlignedVector<float> single(w * (1 + sections * Single::size));
    for (std::size_t s = 0; s < sections; ++s) single[w * (1 + s * Single::size + Single::anchor)] = 1;
    const auto gain_after = [&](std::size_t frames, bool carried) {
      const std::size_t size = w * 2 * sections;
      auto state = with_remainders(detail::AlignedVector<float>(size, 1));
      std::vector<float> samples(w * frames, input);
      const auto stride = static_cast<std::ptrdiff_t>(w);
      kernel.run(
          {&sections, 1, 2 * sections, {zeros.data(), 0}, {single.data(), 0}, stride * 2 * sections, carried},
          state.data(), {samples.data(), stride}, {samples.data(), stride}, w, frames, {});
      return (state[size - 2 * w] - 1.0 + state[2 * size - 2 * w]) / input;
    };
    EXPECT_EQ(gain_after(4096, false), 0);
    EXPECT_NEAR(gain_after(4096, true), 1024, 1e-6);
    EXPECT_NEAR(gain_after(3, false), 3, 1e-6);
  }
}

// With y = h x + c q, the sum (1 + e)(1 - e) - 1 is -e^2 if it is rounded once, and otherwise 0.
TEST_P(LaneKernel, FusesWhereItsTraitsSaySo) {
  const auto kernel = detail::kernel_for<kernels::LaneKernel<float, float>>(GetParam());
  const kernels::IsaTraits traits = kernels::traits_of(GetParam());
  const std::size_t w = kernel.width;
  EXPECT_EQ(w, traits.width(sizeof(float)));
  if (!traits.fuses) return;
  constexpr float e = 0x1p-20F;
  detail::AlignedVector<float> table(w * (1 + kernels::LaneSection<1>::size));
  detail::AlignedVector<float> state(4 * w);
  std::vector<float> samples(w, -1);
  table[0] = 1;
  table[w * (1 + kernels::LaneSection<1>::outputs)] = 1 + e;
  state[0] = 1 - e;
  const std::uint32_t sections = 1;
  kernel.run({&sections, 1, 2, {}, {table.data(), 0}, static_cast<std::ptrdiff_t>(2 * w)}, state.data(),
             {samples.data(), 0}, {samples.data(), 0}, w, 1, {});
  EXPECT_EQ(samples[0], -e * e);
}

}  // namespace
}  // namespace gyre::support
