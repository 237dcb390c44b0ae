#include <cmath>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(FilterKernels);

// Every channel gets its own noise, and is compared with its own reference.
template <class T>
void expect_right(Filter<T> filter, const std::vector<Design>& designs, int in_layout, int out_layout,
                  std::size_t frames) {
  const std::size_t channels = filter.channels();
  LaidOut<T> in(in_layout, channels, frames);
  LaidOut<T> other(std::max(out_layout, 0), channels, frames);
  const BufferView<T> out = out_layout < 0 ? in.view : other.view;
  for (std::size_t c = 0; c < channels; ++c) in.fill(c, noise<T>(frames, c));
  const std::size_t cut = frames / 7;
  filter.process(in.view.slice_frames(0, cut), out.slice_frames(0, cut));
  filter.process(in.view.slice_frames(cut, frames - cut), out.slice_frames(cut, frames - cut));
  for (std::size_t c = 0; c < channels; ++c) {
    const std::vector<double> expected =
        run_biquads<double>(designs[c % designs.size()], noise<T>(frames, c));
    ASSERT_GE(snr_db(expected, channel_of(out, c)), sizeof(T) == 4 ? 100 : 180)
        << "channel " << c << " of " << channels << ", layouts " << in_layout << " to " << out_layout << ", "
        << frames << " frames";
  }
  EXPECT_TRUE(in.guards_are_intact() && other.guards_are_intact());
}

template <class T>
void expect_every_layout_right(const Design& design, Isa isa) {
  for (const std::size_t channels : {1U, 3U, 19U, 29U}) {
    const Filter<T> filter(design, channels, {.isa = isa});
    for (int in = 0; in < LaidOut<T>::layouts; ++in) {
      for (int out = -1; out < LaidOut<T>::layouts; ++out) expect_right(filter, {design}, in, out, 347);
    }
  }
}

TEST_P(FilterKernels, EveryLayoutToEveryOtherAndInPlace) {
  expect_every_layout_right<float>(e8(), GetParam());
  expect_every_layout_right<float>(mixed_precision(), GetParam());
  expect_every_layout_right<float>(e8_with_dc_blocker(), GetParam());
  expect_every_layout_right<double>(e8(), GetParam());
}

TEST_P(FilterKernels, EveryChannelCount) {
  for (std::size_t channels = 1; channels <= 35; ++channels) {
    for (const int layout : {0, 1}) {
      expect_right(Filter<float>(e16(), channels, {.isa = GetParam()}), {e16()}, layout, layout, 701);
      expect_right(Filter<double>(e8(), channels, {.isa = GetParam()}), {e8()}, layout, -1, 701);
    }
  }
}

TEST_P(FilterKernels, EverySectionCount) {
  Design design;
  for (int sections = 1; sections <= 18; ++sections) {
    design = design * eq::peak(1200.0 * sections, 6, 12, rate);
    const FilterOptions options{.structure = Structure::parallel, .isa = GetParam()};
    for (const int layout : {0, 1}) {
      expect_right(Filter<float>(design, 17, options), {design}, layout, layout, 200);
      expect_right(Filter<double>(design, 17, options), {design}, layout, layout, 200);
    }
    expect_right(Filter<float>(design, 17, {.state = Precision::f64, .isa = GetParam()}), {design}, 0, 0,
                 200);
  }
}

TEST_P(FilterKernels, BlockSizeChangesOnlyTheRounding) {
  const std::vector<float> input = noise<float>(3000);
  for (const Design& design : {e16(), mixed_precision(), linkwitz_riley(8, highpass(800), rate)}) {
    const std::vector<double> expected = reference(design, input);
    const Filter<float> filter(design, 18, {.isa = GetParam()});
    for (std::size_t block = 1; block < 1100; block += block < 20 ? 1 : block) {
      EXPECT_GE(measure_snr_db(filter, input, expected, {block, 0}), 110) << block;
    }
  }
}

TEST_P(FilterKernels, BuffersLargerThanTheCache) {
  const Design design = eq::peak(3000, 6, 1, rate);
  expect_right(Filter<float>(design, 67, {.isa = GetParam()}), {design}, 0, 0, 3001);
  expect_right(Filter<float>(design, 1025, {.isa = GetParam()}), {design}, 0, -1, 203);
}

TEST_P(FilterKernels, EachChannelRunsItsOwnDesign) {
  const std::vector<Design> kinds{e8(),
                                  Design(),
                                  butterworth(15, highpass(300), rate),
                                  mixed_precision(),
                                  e16(),
                                  eq::peak(500, 9, 2, rate),
                                  linkwitz_riley(4, lowpass(900), rate)};
  for (const std::size_t channels : {2U, 7U, 16U, 35U, 45U}) {
    std::vector<Design> designs;
    designs.reserve(channels);
    for (std::size_t c = 0; c < channels; ++c) designs.push_back(kinds[c % kinds.size()]);
    for (const int layout : {0, 1}) {
      expect_right(Filter<float>(designs, {.isa = GetParam()}), designs, layout, layout, 900);
      expect_right(Filter<double>(designs, {.isa = GetParam()}), designs, layout, -1, 900);
    }
  }
}

TEST_P(FilterKernels, OneInputFansOutToABank) {
  const std::vector<float> input = noise<float>(1500);
  for (const std::size_t bands : {3U, 18U, 31U}) {
    std::vector<Design> designs;
    designs.reserve(bands);
    for (std::size_t c = 0; c < bands; ++c)
      designs.push_back(eq::bandpass(300 + 500.0 * static_cast<double>(c), 5, rate));
    for (const int layout : {0, 1}) {
      Filter<float> bank(designs, {.isa = GetParam()});
      const LaidOut<float> out(layout, bands, input.size());
      bank.process(fan_out(input.data(), bands, input.size()), out.view);
      for (std::size_t c = 0; c < bands; ++c)
        EXPECT_GE(snr_db(reference(designs[c], input), channel_of(out.view, c)), 110);
    }
  }
}

template <class T>
void expect_integers_right(Isa isa, std::size_t channels, int in_layout, int out_layout) {
  const Design loud = eq::peak(2000, 12, 0.3, rate);
  constexpr std::size_t frames = 333;
  LaidOut<std::int16_t> in(in_layout, channels, frames);
  const LaidOut<std::int16_t> out(out_layout, channels, frames);
  const LaidOut<T> real(out_layout, channels, frames);
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::size_t f = 0; const double x : noise<double>(frames, c))
      in.view(c, f++) = static_cast<std::int16_t>(x * 30000);
  }
  Filter<T> filter(loud, channels, {.isa = isa});
  Filter<T>(filter).process(in.view, real.view);
  filter.process(in.view, out.view);

  std::uint64_t clipped = 0;
  for (std::size_t c = 0; c < channels; ++c) {
    const std::vector<double> expected = run_biquads<double>(loud, channel_of(in.view, c));
    for (std::size_t f = 0; f < frames; ++f) {
      ASSERT_NEAR(real.view(c, f) * 32768, expected[f], 0.1);
      ASSERT_NEAR(out.view(c, f), std::clamp(expected[f], -32768.0, 32767.0), 0.6);
      clipped += std::abs(expected[f] + 0.5) > 32768 ? 1 : 0;
    }
  }
  EXPECT_GT(clipped, 0U);
  EXPECT_EQ(filter.clip_count(), clipped);
  EXPECT_TRUE(out.guards_are_intact());
}

TEST_P(FilterKernels, IntegersAreScaledRoundedAndSaturated) {
  for (const std::size_t channels : {1U, 2U, 67U}) {
    for (const int in : {0, 1, 4}) {
      for (const int out : {0, 1, 5}) expect_integers_right<float>(GetParam(), channels, in, out);
    }
    expect_integers_right<double>(GetParam(), channels, 0, 0);
  }
  std::vector<float> edges{0.5F / 32768, 1.5F / 32768, 1, -1, 1e30F, -1e30F, -0.6F / 32768};
  std::vector<std::int16_t> rounded(edges.size());
  Filter<float> wire(Design(), 1, {.isa = GetParam()});
  wire.process(frames_of(edges), frames_of(rounded));
  EXPECT_THAT(rounded, testing::ElementsAre(0, 2, 32767, -32768, 32767, -32768, -1));
  edges.assign(edges.size(), NAN);
  wire.process(frames_of(edges), frames_of(rounded));
  EXPECT_THAT(rounded, testing::Each(0));
}

// Calls of a few frames on a few channels take a way of their own, on the same state.
template <class T>
void expect_short_calls_right(const std::vector<Design>& designs, Isa isa, int layout) {
  constexpr std::size_t frames = 900;
  Filter<T> filter(designs, {.isa = isa});
  LaidOut<T> in(layout, designs.size(), frames);
  const LaidOut<T> out((layout + 1) % LaidOut<T>::layouts, designs.size(), frames);
  for (std::size_t c = 0; c < designs.size(); ++c) in.fill(c, noise<T>(frames, c));
  for (std::size_t first = 0, call = 0; first < frames; ++call) {
    const std::size_t count =
        std::min(frames - first, std::array<std::size_t, 6>{1, 3, 0, 2, 21, 1}[call % 6]);
    filter.process(in.view.slice_frames(first, count), out.view.slice_frames(first, count));
    first += count;
  }
  for (std::size_t c = 0; c < designs.size(); ++c)
    EXPECT_GE(snr_db(reference(designs[c], noise<T>(frames, c)), channel_of(out.view, c)),
              sizeof(T) == 4 ? 100 : 180)
        << c;
  EXPECT_TRUE(in.guards_are_intact() && out.guards_are_intact());
}

TEST_P(FilterKernels, ShortCallsCarryOnFromLongOnes) {
  const Design stages = butterworth(21, highpass(3000), rate);
  for (const std::vector<Design>& designs : {std::vector{e16()},
                                             {e8(), e8()},
                                             {stages, stages, stages},
                                             {mixed_precision(), stages},
                                             {Design(), e8_with_dc_blocker()}}) {
    for (int layout = 0; layout < LaidOut<float>::layouts; ++layout) {
      expect_short_calls_right<float>(designs, GetParam(), layout);
      expect_short_calls_right<double>(designs, GetParam(), layout);
    }
  }
}

TEST_P(FilterKernels, ANanInAShortCallOrAPartFilledVectorHarmsOneChannel) {
  for (const auto& [channels, frames] : {std::pair{2UL, 1UL}, {2, 3}, {3, 300}, {7, 300}, {15, 300}}) {
    Filter<float> filter(e8(), channels, {.isa = GetParam()});
    Filter<float> clean = filter;
    const std::vector<float> input = noise<float>(channels * frames);
    std::vector<float> spoilt = input;
    spoilt[channels * (frames / 2)] = NAN;
    processed(filter, spoilt, channels);
    processed(clean, input, channels);
    clean.reset(0);
    EXPECT_EQ(processed(filter, input, channels), processed(clean, input, channels));
    EXPECT_EQ(filter.fault_count(), 1U);
  }
}

}  // namespace
}  // namespace gyre::support
