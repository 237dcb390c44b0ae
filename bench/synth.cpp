// The synthesiser filter and the oscillators, beside the scalar code that people write instead.
#include "baselines.hpp"
#include "kernels/dispatch.hpp"
#include "support/poly_blep.hpp"
#include "voices.hpp"

namespace gyre::bench {
namespace {

// A trapezoidal state-variable low-pass that calls tan for every sample.
struct ScalarFilter {
  float step(float x, float cutoff_hz) {
    const float g = std::tan(static_cast<float>(std::numbers::pi / rate) * cutoff_hz);
    const float high =
        (x - (g + static_cast<float>(1 / q)) * s1 - s2) / (1 + g * (g + static_cast<float>(1 / q)));
    const float band = g * high + s1;
    const float low = g * band + s2;
    s1 = g * high + band;
    s2 = g * band + low;
    return low;
  }

  float s1 = 0;
  float s2 = 0;
};

void add_synth_filter(std::string_view motion, Layout layout, Isa isa, std::size_t voices) {
  add(join("synth_filter/", motion, "/", name_of(layout), "/", to_string(isa), "/", voices),
      [=](benchmark::State& state) {
        const bool moves = motion != "settled";
        const Sweep sweep(layout, voices, moves);
        SynthFilter<float> filter(voices, rate, {.isa = isa});
        for (std::size_t voice = 0; voice < voices; ++voice) filter.jump(voice, {.q = q});
        const SynthModulation<float> modulation{.cutoff_hz = moves ? sweep.cutoff.view : BufferView<float>()};
        const auto work = [&] { filter.process(sweep.in.view, sweep.out.view, modulation); };
        work();
        time_checked(state, sweep.snr_db(SynthFilterOptions().smoothing_seconds), 100, voices * frames, work);
      });
}

struct Saws {
  std::string variant = "default";
  double hz = 440;
  OscillatorOptions options = {};
  double least_rejection_db = 110;
  std::size_t voices = 64;
};

void add_oscillators(const Saws& saws) {
  add(join("oscillator/", saws.variant, "/", to_string(saws.options.isa.value_or(default_isa())), "/",
           saws.hz),
      [=](benchmark::State& state) {
        const Buffer<float> out(saws.variant == "planar" ? Layout::planar : Layout::interleaved, saws.voices,
                                frames);
        const Buffer<float> pitches(Layout::interleaved, saws.voices, frames);
        OscillatorBank<float> bank(saws.variant == "square" ? Waveform::square() : Waveform::saw(),
                                   saws.voices, rate, saws.options);
        for (std::size_t voice = 0; voice < saws.voices; ++voice) {
          bank.set_frequency(voice, pitch_of(voice, saws.hz));
          for (std::size_t f = 0; f < frames; ++f)
            pitches.view(voice, f) = static_cast<float>(pitch_of(voice, saws.hz));
        }
        const OscillatorModulation<float> modulation{
            .frequency_hz = saws.variant == "fm" ? pitches.view : BufferView<float>()};
        time_saws(state, out.view, saws.hz, saws.least_rejection_db,
                  [&] { bank.render(out.view, modulation); });
      });
}

void add_poly_blep(double hz) {
  add(join("poly_blep/", hz), [=](benchmark::State& state) {
    const Buffer<float> out(Layout::planar, 64, frames);
    std::vector<support::PolyBlepSaw> saws;
    saws.reserve(64);
    for (std::size_t voice = 0; voice < 64; ++voice)
      saws.push_back({static_cast<float>(pitch_of(voice, hz) / rate)});
    time_saws(state, out.view, hz, 20, [&] {
      for (std::size_t voice = 0; voice < saws.size(); ++voice)
        saws[voice].render(out.view.channel(voice), frames);
    });
  });
}

void add_vector_poly_blep(double hz) {
  add(join("vector_poly_blep/", hz), [=](benchmark::State& state) {
    const Buffer<float> out(Layout::interleaved, 64, frames);
    std::array<float, 64> steps{};
    std::array<float, 64> phases{};
    for (std::size_t voice = 0; voice < steps.size(); ++voice)
      steps[voice] = static_cast<float>(pitch_of(voice, hz) / rate);
    const auto render = detail::kernel_for<Baselines>(default_isa()).poly_bleps;
    time_saws(state, out.view, hz, 20,
              [&] { render(steps.data(), phases.data(), out.view.channel(0), steps.size(), frames); });
  });
}

// 32,768 samples, from so many voices.
Contender saws_on(Isa isa, std::size_t voices) {
  const auto out = std::make_shared<Buffer<float>>(Layout::interleaved, voices, frames);
  OscillatorBank<float> bank(Waveform::saw(), voices, rate, {.isa = isa});
  for (std::size_t voice = 0; voice < voices; ++voice) bank.set_frequency(voice, pitch_of(voice, 440));
  const double rejection_db = alias_rejection_db(out->view, 440, [&] { bank.render(out->view); });
  return {[=]() mutable {
            for (std::size_t call = 0; call < 64 / voices; ++call) bank.render(out->view);
          },
          rejection_db};
}

Contender sweeping(Isa isa) {
  const auto sweep = std::make_shared<Sweep>(Layout::interleaved, 64, true);
  SynthFilter<float> filter(64, rate, {.isa = isa});
  for (std::size_t voice = 0; voice < 64; ++voice) filter.jump(voice, {.q = q});
  auto work = [=]() mutable {
    filter.process(sweep->in.view, sweep->out.view, {.cutoff_hz = sweep->cutoff.view});
  };
  work();
  return {work, sweep->snr_db(SynthFilterOptions().smoothing_seconds)};
}

void add_synth_pairs(Isa isa) {
  for (const std::size_t voices : {1U, 2U, 4U})
    add_pair(
        join("few_saws/", to_string(isa), "/", voices), [=] { return saws_on(isa, voices); },
        [=] { return saws_on(isa, 64); });
  add_pair(
      join("swept_voices/", to_string(isa), "/64"), [] { return scalar_filters<ScalarFilter>(64); },
      [=] { return sweeping(isa); });
}

}  // namespace

void add_synth_benchmarks() {
  for (const Isa isa : widest_isas()) add_synth_pairs(isa);
  for (const std::size_t voices : {1U, 64U}) {
    for (const Isa isa : available_isas()) {
      for (const char* motion : {"swept", "settled"})
        add_synth_filter(motion, Layout::interleaved, isa, voices);
    }
    add_synth_filter("swept", Layout::planar, default_isa(), voices);
    add(join("scalar_tan_filter/", voices),
        [=](benchmark::State& state) { time_scalar_filters<ScalarFilter>(state, voices); });
  }
  for (const double hz : {440, 1885}) {
    for (const Isa isa : available_isas()) add_oscillators({.hz = hz, .options = {.isa = isa}});
    for (const char* variant : {"planar", "square", "fm"}) add_oscillators({variant, hz});
    add_oscillators({"one_voice", hz, {}, 110, 1});
    add_oscillators({"cheap", hz, {AntiAlias::cheap_elliptic}, 70});
    add_oscillators({"bessel", hz, {AntiAlias::bessel}, 40});
    for (const std::size_t m : {64U, 4096U}) add_oscillators({join("m", m), hz, {.oversampling = m}, 100});
    add_poly_blep(hz);
    add_vector_poly_blep(hz);
  }
}

}  // namespace gyre::bench
