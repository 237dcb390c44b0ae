// Views whose channels share memory.
#include <numeric>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

ON_EVERY_ISA(SharedMemory);

using Wiring = std::vector<std::size_t>;  // The buffer of each channel.

// Numbered buffers of noise, as a host might own them.
template <class T>
class HostBuffers {
 public:
  HostBuffers(std::size_t count, std::size_t frames) : samples(count * frames), frames_(frames) {
    const std::vector<double> values = noise<double>(samples.size());
    std::ranges::transform(values, samples.begin(),
                           [](double x) { return static_cast<T>(std::is_integral_v<T> ? 5000 * x : x); });
  }

  BufferView<T> view(const Wiring& wiring) {
    std::vector<T*>& pointers = tables_.emplace_back();
    for (const std::size_t buffer : wiring) pointers.push_back(&samples[buffer * frames_]);
    return planar(pointers.data(), pointers.size(), frames_);
  }

  std::vector<T> samples;

 private:
  std::size_t frames_;
  std::vector<std::vector<T*>> tables_;
};

// The same call into memory of its own, copied over channel by channel, must leave the same buffers.
template <class T, class Processor>
void expect_as_if_apart(const Processor& given, const Wiring& in, const Wiring& out,
                        std::size_t frames = 2500) {
  const std::size_t count = 1 + std::max(std::ranges::max(in), std::ranges::max(out));
  HostBuffers<T> actual(count, frames);
  HostBuffers<T> expected(count, frames);
  const LaidOut<T> apart(1, in.size(), frames);
  Processor(given).process(expected.view(in), apart.view);
  const BufferView<T> target = expected.view(out);
  for (std::size_t c = 0; c < out.size(); ++c) std::copy_n(apart.view.channel(c), frames, target.channel(c));
  Processor(given).process(actual.view(in), actual.view(out));
  EXPECT_GE(snr_db(expected.samples, actual.samples), std::is_integral_v<T> ? 80 : 110)
      << testing::PrintToString(in) << " to " << testing::PrintToString(out);
}

Wiring counted(std::size_t channels, std::size_t first = 0) {
  Wiring wiring(channels);
  std::iota(wiring.begin(), wiring.end(), first);
  return wiring;
}

// Each channel is in place or has an output of its own.
std::vector<std::pair<Wiring, Wiring>> plain_wirings() {
  return {{{0, 1}, {0, 2}}, {{0, 1}, {2, 1}}, {{0, 0}, {1, 2}}, {{3, 0, 5, 2}, {3, 4, 1, 2}}};
}

std::vector<std::pair<Wiring, Wiring>> crossed_wirings() {
  return {{{0, 1}, {1, 0}}, {{0, 0}, {0, 1}},       {{0, 0}, {1, 0}},       {{0, 0}, {0, 0}},
          {{0, 1}, {2, 2}}, {{0, 1, 2}, {3, 4, 3}}, {{0, 1, 2}, {0, 3, 1}}, {counted(19), counted(19, 1)}};
}

TEST_P(SharedMemory, FiltersActAsIfAllInputWereReadFirst) {
  for (const auto& wirings : {plain_wirings(), crossed_wirings()}) {
    for (const auto& [in, out] : wirings) {
      std::vector<Design> designs;
      SynthFilter<float> voices(in.size(), rate, {.isa = GetParam()});
      for (std::size_t c = 0; c < in.size(); ++c) {
        designs.push_back(eq::peak(1000 + 300.0 * static_cast<double>(c), 12, 1, rate));
        voices.set(c, {.cutoff_hz = 500 + 300.0 * static_cast<double>(c)});
      }
      Filter<float> filter(designs, {.isa = GetParam()});
      const std::size_t frames = in.size() == 2 ? 2500 : 500;
      expect_as_if_apart<float>(voices, in, out, frames);
      expect_as_if_apart<float>(filter, in, out, frames);
      filter.retune(eq::lowpass(3000, 1, rate), frames - 100);
      expect_as_if_apart<float>(filter, in, out, frames);
      expect_as_if_apart<std::int16_t>(filter, in, out, frames);
    }
  }
}

TEST(SharedStrides, OneInputFansOutOverItself) {
  std::vector<float> samples = noise<float>(300);
  const std::vector<double> expected = reference(e8(), std::vector(samples.begin(), samples.begin() + 100));
  const BufferView<float> out = strided(samples.data(), 3, 100, 100, 1);
  Filter<float>(e8(), 3).process(fan_out(samples.data(), 3, 100), out);
  for (std::size_t c = 0; c < 3; ++c) EXPECT_GE(snr_db(expected, channel_of(out, c)), 110);
}

TEST(SharedStrides, AVoicesOutputMayHoldAnothersControls) {
  std::vector<float> samples = noise<float>(10000);
  const std::vector<float> modes(samples.begin(), samples.begin() + 5000);
  std::vector<float> expected = samples;
  SynthFilter<float>(2, rate).process(strided(expected.data(), 2, 5000, 5000, 1),
                                      {.mode = fan_out(modes.data(), 2, 5000)});
  SynthFilter<float>(2, rate).process(strided(samples.data(), 2, 5000, 5000, 1),
                                      {.mode = fan_out(samples.data(), 2, 5000)});
  EXPECT_GE(snr_db(expected, samples), 120);
}

TEST(SharedStrides, DifferentLayoutsAreRefusedInAnyChannel) {
  HostBuffers<float> buffers(8, 10);
  const BufferView<float> spread = strided(&buffers.samples[20], 3, 10, 20, 2);
  EXPECT_REFUSED(Filter<float>(e8(), 3).process(buffers.view({0, 4, 1}), spread), "different layouts");
  EXPECT_REFUSED(Filter<float>(e8(), 3).process(buffers.view({0, 1, 2}), spread), "different layouts");
}

HouseholderMixer<float> mixer_of(std::size_t channels) {
  return HouseholderMixer<float>(Householder<float>(noise<float>(channels, 1), noise<float>(channels, 2)));
}

struct WholeRecording {
  void process(const BufferView<const float>& in, const BufferView<float>& out) const {
    filter_recording(e8(), in, out, {.zero_phase = true});
  }
};

TEST(SharedPointers, TheMixerAndRecordingsActAsIfAllInputWereReadFirst) {
  for (const auto& wirings : {plain_wirings(), crossed_wirings()}) {
    for (const auto& [in, out] : wirings) {
      expect_as_if_apart<float>(mixer_of(in.size()), in, out, 300);
      expect_as_if_apart<float>(WholeRecording(), in, out, 300);
    }
  }
}

TEST(SharedPointers, UnwantedVoicesMayShareABuffer) {
  HostBuffers<float> shared(3, 100);
  HostBuffers<float> apart(3, 100);
  OscillatorBank<float> bank(Waveform::saw(), 3, rate);
  bank.set_frequency(1, 1000);
  OscillatorBank<float>(bank).render(apart.view({0, 1, 2}));
  bank.render(shared.view({0, 1, 0}));
  EXPECT_EQ(channel_of(shared.view({1}), 0), channel_of(apart.view({1}), 0));
}

TEST(SharedStrides, MayBeInPlaceForTheFirstChannelAlone) {
  std::vector<float> samples = noise<float>(300);
  const std::vector<double> expected =
      reference(e8(), std::vector(samples.begin() + 100, samples.begin() + 200));
  const BufferView<float> out = strided(samples.data(), 2, 100, 200, 1);
  Filter<float> filter(e8(), 2);
  EXPECT_REFUSED(filter.process(strided(samples.data(), 2, 100, 150, 1), out), "different layouts");
  filter.process(strided(samples.data(), 2, 100, 100, 1), out);
  EXPECT_GE(snr_db(expected, channel_of(out, 1)), 110);
}

TEST(SharedPointers, AreFoundAmongThousandsInAnyOrder) {
  constexpr std::size_t channels = 20000;
  HostBuffers<float> buffers(2 * channels, 1);
  Wiring in(channels);
  Wiring out(channels);
  for (std::size_t c = 0; c < channels; ++c) {
    in[c] = 2 * (c * 7919 % channels);
    out[c] = in[c] + c % 2;
  }
  Filter<float> wire(Design(), channels);
  EXPECT_NO_THROW(wire.process(buffers.view(in), buffers.view(out)));
  for (const auto& [victim, culprit] : {std::pair{1UL, 19999UL}, {19999, 3}, {8191, 8193}, {17001, 17003}}) {
    Wiring crossed = out;
    // The channel before the victim is in place.
    for (const std::size_t buffer : {in[victim], in[victim - 1]}) {
      crossed[culprit] = buffer;
      EXPECT_REFUSED(wire.process(buffers.view(in), buffers.view(crossed)), "at most 2048 channels");
    }
    crossed[culprit] = out[victim];
    EXPECT_NO_THROW(wire.process(buffers.view(in), buffers.view(crossed)));
  }
  expect_as_if_apart<double>(Filter<double>(e8(), 2048), counted(2048), counted(2048, 1), 3);
}

}  // namespace
}  // namespace gyre::support
