// Uses what 1.1 added, as a program of its time would.
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include <gyre/gyre.hpp>

namespace {

using namespace gyre;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "wrong: %s\n", what);
  std::exit(1);
}

bool near(double a, double b) { return std::abs(a - b) < 1e-3; }

template <class T>
BufferView<T> mono(std::vector<T>& samples) {
  return interleaved(samples.data(), 1, samples.size());
}

Design smoother() { return Design::from_sos({{0.5, 0, 0, 1, -0.5, 0}}); }

void filters() {
  Filter<float> filter(Design::from_ba({0.5}, {1, -0.5}), 1, {.carried = true});
  std::vector<float> x(100, 1);
  filter.retune(0, smoother(), 0);
  filter.process(std::span(x));
  expect(near(x.back(), 1), "Filter");
  expect(filter.plan().stages[0].carried && filter.plan().predicted_offset_snr_db > 100 &&
             !filter.plan().skips_frames,
         "Plan");

  const DirectForm form = DirectForm::from_ba({0.5}, {1, -0.5});
  std::vector<double> state(form.state_size());
  std::vector<float> y(100, 1);
  form.process(mono(y), mono(y), mono(state), [](double) {});
  expect(form.settles() && near(y[0], 0.5) && near(state[0], 0.5), "DirectForm");
  y.assign(100, 2);
  DirectForm::from_sos({{0.5, 0, 0, 1, -0.5, 0}}).process_zero_phase(mono(y), mono(y), Padding::even, 9);
  expect(near(y[0], 2), "process_zero_phase");
}

void equalizer() {
  Equalizer<float> bands(1, max_equalizer_bands, 48000, {.smoothing_seconds = 0.001, .isa = Isa::scalar});
  const EqBand shelf{.shape = EqShape::low_shelf, .hz = 5000, .gain_db = 20, .q = 0.7};
  bands.jump(1, {});
  bands.set(0, shelf);
  expect(bands.is_moving() && bands.settings(0) == shelf && near(std::abs(bands.response(0)), 10), "set");
  bands.reset();
  bands.reset(0);
  std::vector<float> x(500, 1);
  bands.process(std::span(x));
  expect(near(x.back(), 10) && bands.channels() == 1 && bands.bands() == 64 && bands.fault_count() == 0,
         "Equalizer");
}

void rates() {
  const AntiAliasing goal{.passband = 0.7, .ripple_db = 0.001, .attenuation_db = 80};
  Decimator<float> down(anti_aliasing_filter(3, goal), 3, 1);
  Interpolator<float> up(2, 1, goal);
  std::vector<float> x(30, 1);
  std::vector<float> slow(down.output_frames(x.size()));
  std::vector<float> fast(20);
  down.reset(0);
  down.start_steady(mono(x));
  up.reset();
  up.start_steady(mono(x));
  expect(down.process(mono(x), mono(slow)) == 10, "Decimator");
  expect(down.process(x, slow) == 10 && mono(x).has_memory(0), "spans");
  up.process(slow, fast);
  up.process(mono(slow), mono(fast));
  expect(near(fast.back(), 1) && near(std::abs(up.response(0, 1)), 1), "Interpolator");
  expect(down.delay_samples() > 0 && up.delay_samples() > 0 && up.factor() <= max_rate_factor,
         "delay_samples");
}

void recordings() {
  std::vector<std::int16_t> x(100, 16384);
  std::vector<float> y(50);
  const RecordingReport report = filter_recording(
      smoother(), mono(x), mono(y), {.zero_phase = true, .decimate = 2, .padding_kind = Padding::constant});
  expect(near(y[0], 0.5) && report.frames == 100 && report.clip_count == 0, "filter_recording");
}

void synthesis() {
  SynthFilter<float> filter(1, 48000);
  filter.set_cutoff(0, 500);
  filter.set_q(0, 2);
  filter.set_mode(0, 0);
  filter.set_band_gain(0, 0);
  std::vector<float> silence(48000);
  filter.process(mono(silence));
  expect(near(filter.controls(0).q, 2), "set_q");
  filter.set_cutoff_ratio(0, 2);

  OscillatorBank<float> bank(Waveform::saw(), 1, 48000);
  bank.set_frequency(0, 440);
  bank.set_sync_phase(0, 0);
  bank.start_note(0);
  std::vector<float> x(64);
  const std::vector<float> from{0};
  const std::vector<float> to{1};
  bank.render_ramped_mix(mono(x), from, to);
  expect(near(x[0], 0) && x[40] != 0, "render_ramped_mix");
}

}  // namespace

int main() {
  filters();
  equalizer();
  rates();
  recordings();
  synthesis();
}
