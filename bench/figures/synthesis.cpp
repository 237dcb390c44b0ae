// The synthesiser filter, the oscillators and oversampling.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>

#include "figures.hpp"
#include "plot/chart.hpp"
#include "support/aliasing.hpp"
#include "support/circuit.hpp"
#include "support/designs.hpp"
#include "support/poly_blep.hpp"
#include "support/signals.hpp"

namespace gyre::bench {
namespace {

using support::rate;

constexpr double pi = std::numbers::pi;

std::string sweep_figure() {
  constexpr std::size_t frames = 1440;
  constexpr double q = 4;
  const auto input = [](double time) { return std::sin(2 * pi * 110 * time); };
  const auto cutoff_hz = [](double time) { return 300 * std::exp2(2.5 * std::sin(2 * pi * 70 * time)); };
  std::vector<double> times_ms;
  std::vector<double> ours;
  std::vector<double> cutoffs;
  std::vector<double> biquad;
  std::array<double, 4> past{};
  for (std::size_t f = 0; f < frames; ++f) {
    const double time = static_cast<double>(f) / rate;
    times_ms.push_back(1000 * time);
    ours.push_back(input(time));
    cutoffs.push_back(cutoff_hz(time - 0.5 / rate));
    const Design::Row c = eq::lowpass(cutoffs[f], q, rate).sos()[0];
    biquad.push_back(c[0] * ours[f] + c[1] * past[0] + c[2] * past[1] - c[4] * past[2] - c[5] * past[3]);
    past = {ours[f], past[0], biquad[f], past[2]};
  }
  SynthFilter<double> filter(1, rate, {.smoothing_seconds = 0});
  filter.jump(0, {.q = q});
  filter.process(interleaved(ours.data(), 1, frames),
                 SynthModulation<double>{.cutoff_hz = interleaved(cutoffs.data(), 1, frames)});
  const std::vector<double> circuit = support::integrate_circuit(input, cutoff_hz, q, frames, rate);
  std::printf("against the circuit: SynthFilter %.1f dB, biquad %.1f dB\n", support::snr_db(circuit, ours),
              support::snr_db(circuit, biquad));
  const plot::Axis time{"Time (ms)"};
  const plot::Axis output{"Output"};
  return plot::to_svg({{"A 110 Hz tone, as the cutoff sweeps from 53 to 1700 Hz (Q = 4)",
                        time,
                        output,
                        {{"the circuit", times_ms, circuit, plot::Mark::backdrop},
                         {"SynthFilter", times_ms, ours},
                         {"direct form I biquad", times_ms, biquad}}}});
}

std::vector<std::pair<std::string, std::vector<float>>> saws(double hz) {
  const std::size_t frames = support::alias_warm_up + support::alias_window;
  std::vector<float> samples(frames);
  for (std::size_t f = 0; f < frames; ++f)
    samples[f] = static_cast<float>(Waveform::saw().value_at(static_cast<double>(f) * hz / rate));
  std::vector<std::pair<std::string, std::vector<float>>> all{{"naive", samples}};
  support::PolyBlepSaw{static_cast<float>(hz / rate)}.render(samples.data(), frames);
  all.emplace_back("polyBLEP", samples);
  for (const auto& [name, filter] : {std::pair{"elliptic", AntiAlias::elliptic},
                                     {"cheap elliptic", AntiAlias::cheap_elliptic},
                                     {"Bessel", AntiAlias::bessel}}) {
    OscillatorBank<float> bank(Waveform::saw(), 1, rate, {.anti_alias = filter});
    bank.set_frequency(0, hz);
    bank.render(interleaved(samples.data(), 1, frames));
    all.emplace_back(name, samples);

    OscillatorBank<float> square(Waveform::square(), 1, rate, {.anti_alias = filter});
    square.set_frequency(0, 100.1);
    square.render(interleaved(samples.data(), 1, frames));
    std::printf("%s: delay %.2f samples, overshoot %.1f%% of a jump\n", name, bank.delay_samples(),
                50.0 * (std::ranges::max(samples) - 1));
  }
  return all;
}

plot::Chart spectrum_chart(const std::string& title, const std::vector<double>& power) {
  plot::Series levels;
  // The strongest of each 32 bins, which is finer than a pixel.
  for (std::size_t k = 32; k < power.size(); k += 32) {
    levels.x.push_back(static_cast<double>(k) * rate / support::alias_window / 1000);
    levels.y.push_back(
        10 * std::log10(std::ranges::max(std::span(power).subspan(k, 32)) / std::ranges::max(power)));
  }
  const plot::Axis frequency{"Frequency (kHz)"};
  const plot::Axis level{"Level (dB)", {{-160, 10}}};
  return {title, frequency, level, {levels}};
}

// The waveshaper of examples/oversampling.cpp.
std::string oversampling_figure() {
  constexpr double hz = 4700;
  std::vector<plot::Chart> spectra;
  for (const std::size_t factor : {1U, 4U}) {
    std::vector<float> samples(support::alias_warm_up + support::alias_window);
    for (std::size_t f = 0; f < samples.size(); ++f)
      samples[f] = static_cast<float>(std::sin(2 * pi * hz * static_cast<double>(f) / rate));
    std::vector<float> fast(factor * samples.size());
    Interpolator<float>(factor, 1).process(interleaved(samples.data(), 1, samples.size()),
                                           interleaved(fast.data(), 1, fast.size()));
    for (float& sample : fast) sample = std::tanh(4 * sample);
    Decimator<float>(factor, 1).process(interleaved(fast.data(), 1, fast.size()),
                                        interleaved(samples.data(), 1, samples.size()));
    const std::vector<double> power = support::power_spectrum(samples);
    const std::string title =
        factor == 1 ? "tanh(4 x) of a 4.7 kHz tone, at 48 kHz" : "The same, oversampled four times";
    std::printf("%s: strongest alias %.0f dB\n", title.c_str(),
                support::alias_level(power, hz, rate, 19200).strongest_db);
    spectra.push_back(spectrum_chart(title, power));
  }
  return plot::to_svg(spectra);
}

std::array<std::string, 2> saw_figures() {
  constexpr double hz = 600 * pi;
  std::vector<plot::Chart> spectra;
  const plot::Axis time{"Time (samples)"};
  const plot::Axis output{"Output"};
  plot::Chart shapes{"A saw at 1885 Hz", time, output, {}};
  for (const auto& [name, samples] : saws(hz)) {
    const std::vector<double> power = support::power_spectrum(samples);
    const double alias_db = support::alias_level(power, hz, rate, 20000).strongest_db;
    std::printf("%s: strongest alias %.0f dB\n", name.c_str(), alias_db);
    if (name == "cheap elliptic") continue;
    spectra.push_back(spectrum_chart(name + ": a saw at 1885 Hz", power));
    plot::Series& shape = shapes.series.emplace_back(plot::Series{name});
    for (std::size_t f = 0; f < 50; ++f) {
      shape.x.push_back(static_cast<double>(f));
      shape.y.push_back(samples[f + 92]);
    }
  }
  return {plot::to_svg(spectra), plot::to_svg({shapes})};
}

}  // namespace

Figures synthesis_figures() {
  const auto [spectra, shapes] = saw_figures();
  return {{"sweep", sweep_figure()},
          {"oversampling", oversampling_figure()},
          {"saw-spectra", spectra},
          {"saw-shapes", shapes}};
}

}  // namespace gyre::bench
