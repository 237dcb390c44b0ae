// Other libraries on the same work, each in the layout that suits it best.
#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>
#include <juce_dsp/juce_dsp.h>
#include <stk/BlitSaw.h>

#include <deque>
#include <memory>
#include <numbers>

#include "base/float_mode.hpp"
#include "faust_e16_1.hpp"
#include "faust_e16_4.hpp"
#include "faust_e8_1.hpp"
#include "faust_e8_4.hpp"
#include "ten_bands.hpp"
#include "voices.hpp"

namespace gyre::bench {
namespace {

// Sample is float, or JUCE's vector of channels.
template <class Sample>
class JuceCascade {
 public:
  JuceCascade(const Design& design, bool by_block) : by_block_(by_block) {
    for (const Design::Row& row : design.sos()) {
      const auto c = [&](std::size_t i) { return static_cast<float>(row[i]); };
      sections_.emplace_back(new juce::dsp::IIR::Coefficients<float>(c(0), c(1), c(2), c(3), c(4), c(5)));
    }
  }

  // A block through each section in turn, or a sample through all of them: both are timed.
  void process(BufferView<const float> in, BufferView<float> out) {
    const auto* from = reinterpret_cast<const Sample*>(in.channel(0));
    auto* to = reinterpret_cast<Sample*>(out.channel(0));
    if (by_block_) {
      const juce::dsp::AudioBlock<const Sample> source(&from, 1, in.frames());
      juce::dsp::AudioBlock<Sample> block(&to, 1, in.frames());
      sections_.front().process(juce::dsp::ProcessContextNonReplacing<Sample>(source, block));
      for (auto& section : std::span(sections_).subspan(1))
        section.process(juce::dsp::ProcessContextReplacing<Sample>(block));
      return;
    }
    // JUCE 7's processSample does not compile for vectors.
    if constexpr (std::is_same_v<Sample, float>) {
      for (std::size_t f = 0; f < in.frames(); ++f) {
        float sample = from[f];
        for (auto& section : sections_) sample = section.processSample(sample);
        to[f] = sample;
      }
    }
  }

 private:
  bool by_block_;
  std::vector<juce::dsp::IIR::Filter<Sample>> sections_;
};

template <class Program>
class FaustCascade {
 public:
  FaustCascade() { program_.init(static_cast<int>(rate)); }

  // On the stack the state cannot alias the buffers, so it stays in registers.
  [[gnu::flatten]] void process(BufferView<const float> in, BufferView<float> out) {
    std::array<float*, 4> inputs{};
    std::array<float*, 4> outputs{};
    for (std::size_t c = 0; c < in.channels(); ++c) {
      inputs[c] = const_cast<float*>(in.channel(c));
      outputs[c] = out.channel(c);
    }
    Program local = program_;
    local.compute(static_cast<int>(in.frames()), inputs.data(), outputs.data());
    program_ = local;
  }

 private:
  Program program_;
};

// `channels` are run `group` at a time, each group in buffers of its own.
template <class Make>
void add_cascade(const std::string& name, const Design& design, Layout layout, std::size_t channels,
                 std::size_t group, Make make) {
  add(join(name, "/", channels), [=](benchmark::State& state) {
    const detail::FloatMode mode;
    std::vector<decltype(make())> engines;
    std::deque<Buffer<float>> buffers;
    for (std::size_t first = 0; first < channels; first += group) {
      engines.push_back(make());
      for (int side = 0; side < 2; ++side) buffers.emplace_back(layout, group, frames);
    }
    time_checked(state, check_filter(engines[0], design, buffers[0].view, buffers[1].view), 40,
                 channels * frames, [&] {
                   for (std::size_t i = 0; i < engines.size(); ++i)
                     engines[i].process(buffers[2 * i].view, buffers[2 * i + 1].view);
                 });
  });
}

template <class FaustMono, class FaustFour>
void add_design(const std::string& name, const Design& design) {
  using Simd = juce::dsp::SIMDRegister<float>;
  for (const bool by_block : {true, false}) {
    const std::string juce = join("juce_", by_block ? "blocks/" : "samples/", name);
    add_cascade(juce, design, Layout::interleaved, 1, 1,
                [=] { return JuceCascade<float>(design, by_block); });
  }
  add_cascade("juce_simd/" + name, design, Layout::interleaved, 64, Simd::size(),
              [=] { return JuceCascade<Simd>(design, true); });
  add_cascade("faust_x1/" + name, design, Layout::planar, 1, 1, [] { return FaustCascade<FaustMono>(); });
  add_cascade("faust_x1/" + name, design, Layout::planar, 64, 1, [] { return FaustCascade<FaustMono>(); });
  add_cascade("faust_x4/" + name, design, Layout::planar, 64, 4, [] { return FaustCascade<FaustFour>(); });
  add_accuracy("juce/" + name, [=] { return accuracy_db(JuceCascade<float>(design, true), design); });
  add_accuracy("faust/" + name, [=] { return accuracy_db(FaustCascade<FaustMono>(), design); });
}

struct JuceVoiceFilter {
  JuceVoiceFilter() {
    filter.prepare({rate, frames, 1});
    filter.setResonance(static_cast<float>(q));
  }

  float step(float x, float cutoff_hz) {
    filter.setCutoffFrequency(cutoff_hz);
    return filter.processSample(0, x);
  }

  juce::dsp::StateVariableTPTFilter<float> filter;
};

void time_blit_saws(benchmark::State& state, double hz) {
  stk::Stk::setSampleRate(rate);
  const Buffer<float> out(Layout::planar, 64, frames);
  std::vector<stk::BlitSaw> saws(64);
  for (std::size_t voice = 0; voice < saws.size(); ++voice) saws[voice].setFrequency(pitch_of(voice, hz));
  time_saws(state, out.view, hz, 80, [&] {
    for (std::size_t voice = 0; voice < saws.size(); ++voice) {
      for (float& sample : std::span(out.view.channel(voice), frames))
        sample = static_cast<float>(saws[voice].tick());
    }
  });
}

// Stereo, 512 frames, up four times and down again. A tone that fills the block must come back as loud,
// and be alone at the high rate, whose last channel trip() returns.
Contender round_trip(const std::function<const float*(BufferView<float>, BufferView<float>)>& trip) {
  const auto in = std::make_shared<Buffer<float>>(Layout::planar, 2, frames);
  const auto out = std::make_shared<Buffer<float>>(Layout::planar, 2, frames);
  for (std::size_t i = 0; i < 2 * frames; ++i)
    in->view(i % 2, i / 2) =
        static_cast<float>(std::sin(2 * std::numbers::pi * 100 * static_cast<double>(i / 2) / frames));
  const auto work = [=] {
    for (int k = 0; k < 4; ++k) trip(in->view, out->view);
  };
  work();
  double power = 0;
  for (const float sample : support::channel_of(out->view, 1)) power += 2.0 * sample * sample / frames;
  const float* const high = trip(in->view, out->view);
  const auto level_at = [&](double cycles) {
    std::complex<double> sum;
    for (std::size_t f = 0; f < 4 * frames; ++f)
      sum +=
          std::polar(1.0, std::numbers::pi / 2 * cycles * static_cast<double>(f) / frames) * double{high[f]};
    return std::abs(sum);
  };
  const double images = std::max(level_at(frames - 100), level_at(2 * frames - 100)) / level_at(100);
  return {work, -20 * std::log10(std::abs(power - 1) + images)};
}

// JUCE's stages get the transition bands and the attenuation that gyre's have.
Contender juce_round_trip() {
  using Oversampling = juce::dsp::Oversampling<float>;
  const auto stages = std::make_shared<Oversampling>(2);
  stages->clearOversamplingStages();
  for (const float width : {0.1F, 0.3F})
    stages->addOversamplingStage(Oversampling::filterHalfBandPolyphaseIIR, width, -100, width, -100);
  stages->initProcessing(frames);
  return round_trip([=](BufferView<float> in, BufferView<float> out) {
    const detail::FloatMode mode;
    const std::array<const float*, 2> from{in.channel(0), in.channel(1)};
    const std::array to{out.channel(0), out.channel(1)};
    juce::dsp::AudioBlock<float> block(to.data(), 2, frames);
    const auto high = stages->processSamplesUp({from.data(), 2, frames});
    stages->processSamplesDown(block);
    return high.getChannelPointer(1);
  });
}

Contender gyre_round_trip(Isa isa) {
  const auto fast = std::make_shared<Buffer<float>>(Layout::planar, 2, 4 * frames);
  return round_trip([fast, up = Interpolator<float>(4, 2, {}, {.isa = isa}),
                     down = Decimator<float>(4, 2, {}, {.isa = isa})](auto in, auto out) mutable {
    up.process(in, fast->view);
    down.process(fast->view, out);
    return fast->view.channel(1);
  });
}

// A filter for each band and channel. The coefficients are made in the way that does not allocate.
class JuceEqualizer {
 public:
  JuceEqualizer() {
    for (std::size_t band = 0; band < band_count; ++band) {
      filters_[1][band].coefficients = filters_[0][band].coefficients;
      set(band, band_at(band));
    }
  }

  void set(std::size_t band, const EqBand& settings) {
    *filters_[0][band].coefficients = juce::dsp::IIR::ArrayCoefficients<float>::makePeakFilter(
        rate, static_cast<float>(settings.hz), static_cast<float>(settings.q),
        juce::Decibels::decibelsToGain(static_cast<float>(settings.gain_db)));
  }

  void process(BufferView<const float> in, BufferView<float> out) {
    const detail::FloatMode mode;
    for (std::size_t c = 0; c < filters_.size(); ++c) {
      float* const samples = out.channel(c);
      std::copy_n(in.channel(c), in.frames(), samples);
      juce::dsp::AudioBlock<float> block(&samples, 1, in.frames());
      for (auto& filter : filters_[c]) filter.process(juce::dsp::ProcessContextReplacing<float>(block));
    }
  }

 private:
  std::array<std::array<juce::dsp::IIR::Filter<float>, band_count>, 2> filters_;
};

}  // namespace

void add_peer_benchmarks() {
  add_design<faust_e8_1, faust_e8_4>("e8", support::e8());
  add_design<faust_e16_1, faust_e16_4>("e16", support::e16());
  for (const std::size_t voices : {1U, 64U}) {
    add(join("juce_tpt_filter/", voices),
        [=](benchmark::State& state) { time_scalar_filters<JuceVoiceFilter>(state, voices); });
  }
  for (const Isa isa : widest_isas()) {
    add_pair(join("juce_oversampling/", to_string(isa), "/4"), juce_round_trip,
             [=] { return gyre_round_trip(isa); });
    add_pair(
        join("moving_equalizer/", to_string(isa), "/10"),
        [] { return equalizing(std::make_shared<JuceEqualizer>(), Layout::planar, true); },
        [=] { return gyre_equalizing(isa, true); });
  }
  for (const double hz : {440, 1885})
    add(join("stk_blit_saw/", hz), [=](benchmark::State& state) { time_blit_saws(state, hz); });
}

}  // namespace gyre::bench
