#include <cmath>

#include <gyre/oscillator_bank.hpp>
#include <gyre/synth_filter.hpp>

#include "arguments.hpp"
#include "audio_writer.hpp"
#include "messages.hpp"
#include "output/output_format.hpp"
#include "progress.hpp"

namespace gyre::cli {
namespace {

// The library clamps what comes from knobs. A typed value out of range is a mistake.
void require_within(std::string_view flag, std::optional<double> value, double least, double most) {
  if (value && !(*value >= least && *value <= most))
    reject("{} is {}; give {:g} to {:g}", flag, *value, least, most);
}

void check(const SynthCommand& c) {
  require_within("--rate", c.rate, 1, 1e9);
  require_within("--seconds", c.seconds, 0, 1e6);
  require_within("--freq", c.frequency_hz, -c.rate / 2, c.rate / 2);
  require_within("--sync", c.sync_hz, 0, c.rate / 2);
  require_within("--gain", c.gain_db, -200, 200);
  require_within("--cutoff", c.cutoff_hz, 1e-5 * c.rate, 0.499 * c.rate);
  require_within("--sweep-to", c.sweep_to_hz, 1e-5 * c.rate, 0.499 * c.rate);
  require_within("--q", c.q, 0.05, 1000);
  require_within("--mode", c.mode, 0, 1);
  require_within("--band-gain", c.band_gain, 0, 100);
  if (c.width && c.wave != "pulse") reject("--width is only for --wave pulse");
}

Waveform waveform_of(const SynthCommand& command) {
  if (command.wave == "pulse") return Waveform::pulse(command.width.value_or(0.25));
  if (command.wave == "square") return Waveform::square();
  return command.wave == "saw" ? Waveform::saw() : Waveform::triangle();
}

}  // namespace

void run(const SynthCommand& command) {
  check(command);
  OscillatorBank<double> oscillator(waveform_of(command), 1, command.rate);
  oscillator.set_frequency(0, command.frequency_hz);
  oscillator.set_sync(0, command.sync_hz.value_or(0));
  SynthFilter<double> filter(1, command.rate, {.smoothing_seconds = 0});
  const SynthControls usual;
  const double from_hz = command.cutoff_hz.value_or(usual.cutoff_hz);
  filter.jump(0, {from_hz, command.q.value_or(usual.q), command.mode.value_or(usual.mode),
                  command.band_gain.value_or(usual.band_gain)});

  AudioFormat format;
  format.frames = static_cast<std::size_t>(std::llround(command.seconds * command.rate));
  format.rate = command.rate;
  AudioWriter writer(command.output_path, output_format(format, {.path = command.output_path,
                                                                 .encoding_name = command.format,
                                                                 .may_narrow = true}));
  const std::array gain{std::pow(10, command.gain_db / 20)};
  const auto length = static_cast<double>(format.frames);
  const double octaves = std::log2(command.sweep_to_hz.value_or(from_hz) / from_hz);
  std::vector<double> samples(8192);
  std::vector<double> cutoffs(samples.size());
  {
    ProgressBar bar;
    for (std::size_t first = 0; first < format.frames; first += samples.size()) {
      samples.resize(std::min(samples.size(), format.frames - first));
      const BufferView<double> view = interleaved(samples.data(), 1, samples.size());
      oscillator.render_mix(view, gain);
      if (command.cutoff_hz) {
        for (std::size_t f = 0; f < samples.size(); ++f)
          cutoffs[f] = from_hz * std::exp2(octaves * static_cast<double>(first + f) / length);
        filter.process(view, view, {.cutoff_hz = interleaved(cutoffs.data(), 1, samples.size())});
      }
      writer.write<double>(samples);
      bar.show(static_cast<double>(first) / length);
    }
  }
  writer.commit("lower --gain, or use --format f32");
}

}  // namespace gyre::cli
