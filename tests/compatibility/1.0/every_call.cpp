// Calls every public function, and names every member and enumerator. Options are given both by name and by
// position, since a program may have done either.
#include <cmath>
#include <cstdio>
#include <numbers>
#include <sstream>

#include <gyre/gyre.hpp>

using namespace gyre;

namespace {

int failures = 0;
constexpr double rate = 48000;

void check(bool holds, int line) {
  if (!holds) std::printf("line %d does not hold\n", line);
  failures += holds ? 0 : 1;
}
#define CHECK(...) check(__VA_ARGS__, __LINE__)

bool near(std::complex<double> a, std::complex<double> b, double slack = 1e-4) {
  return std::abs(a - b) < slack;
}
double db(const Design& design, double hz) { return 20 * std::log10(std::abs(design.response(hz, rate))); }

// y[n] = x[n] + y[n-1] / 2
Design half() { return Design::from_sos(std::vector<Design::Row>{{1, 0, 0, 1, -0.5, 0}}); }

void views() {
  std::array<float, 6> data{0, 1, 2, 3, 4, 5};
  const std::array pointers{&data[3], data.data()};
  const BufferView<const float> view = interleaved(data.data(), 2, 3);
  CHECK(view.channels() == 2 && view.frames() == 3 && view.frame_stride() == 2 && view.channel_stride() == 1);
  CHECK(!view.has_channel_pointers() && *view.channel(1) == 1 && BufferView<float>().channels() == 0);
  CHECK(view.slice_frames(1, 2).slice_channels(1, 1)(0, 1) == 5 && planar(pointers.data(), 2, 3)(0, 1) == 4);
  CHECK(strided(data.data(), 2, 3, 3, 1)(1, 2) == 5 && fan_out(data.data(), 9, 6)(8, 2) == 2);
}

void designs() {
  const std::vector<std::complex<double>> pole{0.5};
  CHECK(Design::from_zpk({}, pole, 1) == half() &&
        Design::from_ba(std::array{1.0}, std::array{1.0, -0.5}) == half());
  CHECK((half() * half() * Design()).order() == 2 && half().poles() == pole && half().zeros().empty());
  CHECK(half().sos()[0][4] == -0.5 && near(half().group_delay_samples(0, rate), 1));
  CHECK(near(db(butterworth(3, lowpass(1000), rate), 1000), -3.0103) &&
        near(db(chebyshev1(3, 1, highpass(1000), rate), 1000), -1));
  CHECK(near(db(chebyshev2(3, 40, bandpass(500, 900), rate), 900), -40) &&
        near(db(elliptic(3, 1, 40, bandstop(500, 900), rate), 500), -1));
  CHECK(near(db(bessel(3, lowpass(1000), rate, BesselNorm::magnitude), 1000), -3.0103));
  CHECK(bessel(3, lowpass(1000), rate) == bessel(3, lowpass(1000), rate, BesselNorm::phase));
  CHECK(near(bessel(3, lowpass(100), rate, BesselNorm::delay).group_delay_samples(0, rate),
             rate / (200 * std::numbers::pi), 0.01));
  CHECK(near(db(linkwitz_riley(4, {Band::Kind::lowpass, 1000, 1000}, rate), 1000), -6.0206));
  const Band band{.kind = Band::Kind::bandstop, .low_hz = 1, .high_hz = 2};
  CHECK(band.kind != Band::Kind::highpass && band.kind != Band::Kind::bandpass);
  const Specification spec{
      .pass = lowpass(1000), .stop = lowpass(2000), .ripple_db = 1, .attenuation_db = 40};
  const MinimumOrder least = elliptic_order({lowpass(1000), lowpass(2000), 1, 40}, rate);
  CHECK(butterworth_order(spec, rate).order == 8 && chebyshev1_order(spec, rate).order == 5);
  CHECK(chebyshev2_order(spec, rate).order == 5 && least.order == 4 && near(least.band.low_hz, 1000));

  CHECK(near(db(eq::peak(900, 6, 2, rate), 900), 6) && near(db(eq::low_shelf(900, 6, 2, rate), 0), 6));
  CHECK(near(db(eq::high_shelf(900, 6, 2, rate), 24000), 6) && db(eq::notch(900, 2, rate), 900) < -200);
  CHECK(near(eq::allpass(900, 2, rate).response(900, rate), -1) &&
        near(db(eq::bandpass(900, 2, rate), 900), 0));
  CHECK(near(db(eq::lowpass(900, 10, rate), 900), 20) && near(db(eq::highpass(900, 10, rate), 900), 20));
  CHECK(near(eq::q_from_bandwidth(1, 10, rate), std::sqrt(2)) &&
        near(eq::q_from_slope(1, 6), std::sqrt(0.5)));

  const ParsedCoefficients parsed = parse_coefficients("Channel: R\nPreamp: 20 dB\n", rate);
  CHECK(parsed.design == Design() && parsed.channel_designs.size() == 1 && parsed.warnings.empty() &&
        near(db(parsed.for_channel(1), 0), 20));
  CHECK(format_sos(half()) == "1 0 0 1 -0.5 0\n" && parse_coefficients("1 0 0 1 -0.5 0\n").design == half());
}

template <class T>
void filters() {
  const FilterOptions by_name{
      .min_snr_db = 100, .structure = Structure::cascade, .state = Precision::f64, .isa = Isa::scalar};
  Filter<T> filter(half(), 1, {100, Structure::parallel, Precision::f64, default_isa()});
  Filter<T> bank(std::vector{half(), Design()}, by_name);
  std::array<T, 2> x{0.25, 0};
  std::array<std::int16_t, 2> n{};
  const BufferView<T> real = interleaved(x.data(), 1, 2);
  const BufferView<std::int16_t> whole = interleaved(n.data(), 1, 2);
  FilterState state;
  filter.save_state(state);
  filter.process(real, whole);
  CHECK(n[1] == 4096);
  filter.restore_state(state);
  filter.process(whole, real);
  CHECK(near(x[1], 0.25));
  filter.start_steady(real);
  filter.process(real, real);
  filter.reset();
  filter.process(real);
  filter.reset(0);
  filter.process(whole, whole);
  filter.process(whole);
  CHECK(near(x[1], 0.75) && n[1] == 14336 && filter.clip_count() == 0 && filter.fault_count() == 0);
  filter.retune(Design(), 10);
  bank.retune(std::vector{Design(), half()}, 10);
  Filter<T> copy = bank;
  copy = filter;
  Filter<T> moved = std::move(copy);
  moved = std::move(bank);
  CHECK(filter.is_retuning() && moved.channels() == 2);

  const Plan& plan = moved.plan(0);
  const Plan::Stage stage = filter.plan().stages.at(0);
  CHECK(stage.sections == 1 && to_string(stage.state) == "f64" && to_string(Precision::f32) == "f32" &&
        plan.isa == Isa::scalar);
  CHECK(plan.lane_channels == 2 && plan.time_channels == 0 && plan.promised && plan.predicted_snr_db > 100);
  std::ostringstream text;
  text << plan;
  CHECK(text.str() == to_string(plan));
}

template <class T>
void recordings() {
  double done = 0;
  const auto progress = [&](double fraction) { done = fraction; };
  const RecordingOptions by_name{.filter = {},
                                 .zero_phase = true,
                                 .steady_start = true,
                                 .padding_frames = 3,
                                 .threads = 2,
                                 .buffer_bytes = 4096,
                                 .progress = progress};
  std::vector<T> x(9, 1);
  const BufferView<T> view = interleaved(x.data(), 1, x.size());
  const RecordingReport report = filter_recording(half(), view, view, by_name);
  CHECK(near(x[0], 4) && done == 1 && !report.first_non_finite && report.fault_count == 0 &&
        report.plan.promised);
  filter_recording(half(), view, view);
  CHECK(near(x[1], 6));

  const auto read = [](std::size_t /*first_frame*/, std::span<T> samples) {
    samples[0] = 1, samples[1] = NAN;
  };
  const auto write = [&](std::span<const T> samples) { x.assign(samples.begin(), samples.end()); };
  const RecordingStream<T> stream{.channels = 2, .frames = 1, .read = read, .write = write};
  const std::vector all{half()};
  const RecordingReport::Position where =
      filter_recording<T>(all, stream).first_non_finite.value_or(RecordingReport::Position{});
  filter_recording<T>(all, {2, 1, read, write}, {{}, false, true, 0, 1, 4096, progress});
  CHECK(where.channel == 1 && where.frame == 0 && near(x[0], 2));
}

template <class T>
void synthesisers() {
  SynthFilter<T> voices(1, rate, {.smoothing_seconds = 0, .isa = Isa::scalar});
  const SynthControls tracking{.cutoff_hz = 1, .q = 2, .mode = 0, .band_gain = 1, .cutoff_ratio = 3};
  voices = SynthFilter<T>(1, rate, {0, default_isa()});
  voices.set_pitch(0, 1000);
  voices.jump(0, tracking);
  CHECK(near(voices.controls(0).cutoff_hz, 3000, 0.01) &&
        near(std::abs(voices.response({900, 2, 0, 1, 0}, 900)), 2));
  voices.set(0, {});
  std::vector<T> x(2000, 1);
  const BufferView<T> view = interleaved(x.data(), 1, x.size());
  voices.process(view, view, {.cutoff_hz = {}, .q = {}, .mode = {}, .band_gain = view, .pitch_hz = {}});
  voices.process(view, SynthModulation<T>{{}, {}, {}, {}, {}});
  SynthFilter<T> twin = voices;
  voices.reset(0);
  CHECK(near(twin.voltages(0)[1], 1) && voices.voltages(0)[1] == 0 && twin.voices() == 1);
  twin.reset();

  const Waveform ramp =
      Waveform::from_segments(std::array{Waveform::Segment{.start = 0, .coefficients = {-1, 2}}});
  const Waveform lines = Waveform::from_breakpoints(
      std::array{Waveform::Breakpoint{.phase = 0, .value = -1}, Waveform::Breakpoint{0.5, 1}});
  CHECK(ramp.value_at(0.25) == Waveform::saw().value_at(0.25) &&
        lines.value_at(0.75) == Waveform::triangle().value_at(0.75));
  CHECK(Waveform::square().is_pulse() && Waveform::pulse(0.25).segments()[1].start == 0.25 &&
        Waveform::max_segments >= 4096);
  OscillatorBank<T> bank(Waveform::square(), 1, rate);
  for (const AntiAlias kind : {AntiAlias::cheap_elliptic, AntiAlias::bessel, AntiAlias::elliptic})
    bank = OscillatorBank<T>(Waveform::square(), 1, rate,
                             {.anti_alias = kind, .oversampling = 64, .isa = Isa::scalar});
  const OscillatorBank<T> own(ramp, 1, rate, {bank.anti_alias(), 64, default_isa()});
  CHECK(own.delay_samples() == bank.delay_samples() && own.voices() == 1);
  bank.reset();
  bank.reset(0);
  bank.set_frequency(0, 6);
  bank.set_width(0, 0.9);
  bank.set_sync(0, 0);
  bank.set_phase(0, 0.25);
  bank.render(view, {.frequency_hz = {}, .width = {}, .sync_hz = {}});
  CHECK(near(x.back(), 1) && near(bank.phase(0), 0.5));
  OscillatorBank<T>(bank).render_mix(view, std::array{T{3}}, OscillatorModulation<T>{{}, {}, {}});
  CHECK(near(x.back(), 3));
}

template <class T>
void reflections() {
  const std::array<T, 3> from{1, 0, 0};
  const std::array<T, 3> to{0, 1, 0};
  const Householder<T> map(from, to);
  std::array<T, 3> x = from;
  map.apply(x);
  CHECK(near(x[1], 1) && map.size() == 3 && near(map.matrix()(1, 0), 1));
  map.apply_inverse(x);
  CHECK(near(x[0], 1));
  if constexpr (std::is_floating_point_v<T>) {
    std::array<T, 9> matrix{};
    Householder3Batch<T>({.isa = Isa::scalar})
        .process(interleaved(from.data(), 3, 1), interleaved(to.data(), 3, 1),
                 interleaved(matrix.data(), 9, 1));
    const HouseholderMixer<T> mixer(map, HouseholderOptions{default_isa()});
    mixer.process(interleaved(to.data(), 3, 1), interleaved(x.data(), 3, 1));
    mixer.process(interleaved(x.data(), 3, 1));
    CHECK(matrix == householder3(from, to) && near(x[1], 1) && mixer.channels() == 3);
  }
}

void toolkit() {
  Matrix<double> two(1, 1);
  two(0, 0) = 2;
  CHECK(two == Matrix<double>{{2}} && two.values()[0] == 2 && two.rows() == 1 &&
        Matrix<double>().columns() == 0);
  const StateSpace s({{0.5}}, {{1}}, {{0.5}}, {{1}});
  CHECK(s.a()(0, 0) == s.c()(0, 0) && s.b() == s.d() && s.states() + s.inputs() + s.outputs() == 3 &&
        near(s.poles()[0], 0.5));
  for (const StateSpace& form :
       {canonical_form(half()), coupled_cascade_form(half()), block_diagonal_form(half()), similarity(s, two),
        match_norms(s), match_norms(s, std::array<std::size_t, 1>{1})})
    CHECK(near(form.response(0, rate)(0, 0), 2));
  CHECK(near(series(s, s).transfer(2)(0, 0), 16.0 / 9) && near(parallel(s, s).transfer(2)(0, 0), 8.0 / 3));
  CHECK(near(to_design(s).response(0, rate), 2) && to_design(s, 0, 0).order() == 1 &&
        near(solve_sylvester(two, two, two)(0, 0), 0.5));
  std::array x{1.0, 0.0};
  std::array q{0.0};
  s.simulate(interleaved(x.data(), 1, 2), interleaved(x.data(), 1, 2), q);
  CHECK(x[1] == 0.5 && q[0] == 0.5);
  const BlockDiagonalization blocks = block_diagonalize(s, 1e6);
  CHECK(blocks.system.states() == blocks.transform.rows() && near(blocks.condition_number, 1) &&
        block_diagonalize(s).block_sizes.size() == 1);
  const NoiseGain gain = roundoff_noise_gain(s);
  CHECK(near(controllability_gramian(s)(0, 0), 4.0 / 3) &&
        near(observability_gramian(s)(0, 0), gain.fixed_point) && near(gain.floating_point, 4.0 / 9));
  const StateSpace lag({{-1}}, {{1}}, {{1}}, {{0}});
  const TrapezoidalSystem t = bilinear(lag, 1);
  CHECK(near(t.a(0, 0), t.b(0, 0)) && t.c == lag.c() && t.d == lag.d() &&
        near(bilinear(lag, 1, 0.1).standard_form().transfer(1)(0, 0), 1));
}

void comparisons() {
  const std::vector<double> input{0.25, -0.125, 0.375};
  const CompareOptions by_name{.input = input, .min_snr_db = 100, .scale_cascades = false};
  const Comparison all = compare(half(), rate, {by_name.input, 100, false});
  using Kind = RealizationKind;
  for (const Kind kind : {Kind::direct_form_1, Kind::direct_form_2, Kind::biquad_df1, Kind::biquad_tdf2,
                          Kind::coupled_cascade, Kind::coupled_parallel, Kind::gyre}) {
    for (const Arithmetic precision : {Arithmetic::f64, Arithmetic::f32, Arithmetic::q31, Arithmetic::q15,
                                       Arithmetic::f32_state, Arithmetic::q15_state})
      CHECK(all.at(kind, precision).realization == kind && all.at(kind, precision).precision == precision);
  }
  const ComparisonCell& cell = all.at(Kind::biquad_df1, Arithmetic::f32);
  CHECK(to_string(cell.realization) == "biquad-df1" && to_string(cell.precision) == "f32" &&
        cell.missing_reason.empty());
  CHECK(!cell.diverged && cell.snr_db > 100 && cell.passband_error_db < 1e-3 &&
        std::isnan(cell.stopband_floor_db) && std::isnan(all.stopband_floor_db));
  CHECK(cell.pole_radius == 0.5 && cell.saturations == 0 && cell.peak_state > 0 && cell.limit_cycle == 0);
  CHECK(cell.multiplies_per_sample > 0 && !cell.ns_per_sample && !cell.poles.empty() &&
        all.cheapest.has_value());
  CHECK(cell.magnitude_db.size() == all.frequencies_hz.size() &&
        cell.error_spectrum_db.size() == all.magnitude_db.size());
  CHECK(cell.impulse_response.size() == all.impulse_frames.size() && all.impulse_response[0] == 1);
}

void the_rest() {
  CHECK(version().starts_with("1.") && available_isas().front() == Isa::scalar &&
        to_string(Isa::sse2) == "sse2");
  CHECK(to_string(Isa::avx2) == "avx2" && to_string(Isa::avx512) == "avx512" &&
        to_string(Isa::neon) == "neon");
  CHECK(max_poles >= 256 && max_channels >= 65536 && max_coefficient_text_bytes >= 1 << 20);
  try {
    butterworth(0, lowpass(1), rate);
    CHECK(false);
  } catch (const std::invalid_argument& error) {
    CHECK(dynamic_cast<const Error*>(&error) != nullptr);
  }
}

}  // namespace

int main() {
  for (const auto part :
       {views, designs, filters<float>, filters<double>, recordings<float>, recordings<double>,
        synthesisers<float>, synthesisers<double>, reflections<float>, reflections<double>,
        reflections<std::complex<float>>, reflections<std::complex<double>>, toolkit, comparisons, the_rest})
    part();
  return failures == 0 ? 0 : 1;
}
