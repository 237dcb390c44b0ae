// Names are engine/design/layout/precision/instruction set/channels/frames.
#include <cstring>
#include <map>
#include <set>

#include "base/float_mode.hpp"
#include "biquads.hpp"
#include "harness.hpp"

namespace gyre::bench {
namespace {

using support::rate;

struct Shape {
  std::string design = "e8";
  std::size_t channels = 64;
  std::size_t frames = 512;
  Layout layout = Layout::interleaved;
  Isa isa = default_isa();
};

Design design_named(const std::string& name, double hz = 1000) {
  static const std::map<std::string, std::function<Design(Band)>> designs{
      {"e2", [](Band band) { return elliptic(2, 0.5, 40, band, rate); }},
      {"e4", [](Band band) { return elliptic(4, 0.5, 60, band, rate); }},
      {"e8", [](Band band) { return elliptic(8, 0.5, 80, band, rate); }},
      {"e16", [](Band band) { return elliptic(16, 0.1, 120, band, rate); }},
      {"e32", [](Band band) { return elliptic(32, 0.01, 240, band, rate); }},
      {"butter16", [](Band band) { return butterworth(16, band, rate); }},
      {"lr8", [](Band band) { return linkwitz_riley(8, band, rate); }},
      {"e16at8hz", [](Band /*band*/) { return support::e16_at_8_hz(); }}};
  return designs.at(name)(lowpass(hz));
}

// body(state, in, out). The sweeps below cross, so each name is added once.
template <class T, class Body>
void add_shape(std::string_view engine, const Shape& shape, const Body& body) {
  static std::set<std::string> added;
  const std::string name =
      join(engine, "/", shape.design, "/", name_of(shape.layout), "/", std::is_integral_v<T> ? "s" : "f",
           8 * sizeof(T), "/", to_string(shape.isa), "/", shape.channels, "/", shape.frames);
  if (!added.insert(name).second) return;
  add(name, [=](benchmark::State& state) {
    const Buffer<T> in(shape.layout, shape.channels, shape.frames);
    const Buffer<T> out(shape.layout, shape.channels, shape.frames);
    body(state, in.view, out.view);
  });
}

template <class T, class Engine>
void time_filter(benchmark::State& state, Engine engine, const Design& design, double least_snr_db,
                 BufferView<T> in, BufferView<T> out) {
  time_checked(state, check_filter(engine, design, in, out), least_snr_db, in.channels() * in.frames(),
               [&] { engine.process(in, out); });
}

// The check is on a short, repeating input, so it looks for wrong output and leaves accuracy to the tests.
constexpr double right_db = 60;

template <class T = float>
void add_gyre(const Shape& shape) {
  add_shape<T>("gyre", shape, [=](benchmark::State& state, BufferView<T> in, BufferView<T> out) {
    const Design design = design_named(shape.design);
    using Real = std::conditional_t<std::is_integral_v<T>, float, T>;
    time_filter(state, Filter<Real>(design, shape.channels, {.isa = shape.isa}), design, right_db, in, out);
  });
}

// The same structure as the plain plan's.
void add_carried(const Shape& shape) {
  add_shape<float>(
      "gyre_carried", shape, [=](benchmark::State& state, BufferView<float> in, BufferView<float> out) {
        const Design design = design_named(shape.design);
        const FilterOptions options{.structure = Structure::parallel, .isa = shape.isa, .carried = true};
        time_filter(state, Filter<float>(design, shape.channels, options), design, right_db, in, out);
      });
}

// make(design) gives the engine, whose output is `late` frames late.
template <class Make>
void add_baseline(std::string_view engine, const Shape& shape, const Make& make, std::size_t late = 0) {
  add_shape<float>(engine, shape, [=](benchmark::State& state, BufferView<float> in, BufferView<float> out) {
    const Design design = design_named(shape.design);
    Design delayed = design;
    for (std::size_t k = 0; k < late; ++k)
      delayed = delayed * Design::from_sos(std::vector<Design::Row>{{0, 1, 0, 1, 0, 0}});
    const detail::FloatMode mode;
    time_filter(state, make(design), delayed, 40, in, out);
  });
}

void add_biquads(const Shape& shape) {
  for (std::size_t variant = 0; variant < biquad_variants.size(); ++variant) {
    if (shape.channels == 1 && biquad_variants[variant].starts_with("simd")) continue;
    add_baseline(biquad_variants[variant], shape, [=](const Design& design) {
      return Biquads<float>(design, shape.channels, shape.isa, variant);
    });
  }
}

void add_double_biquads(const Shape& shape) {
  for (std::size_t variant = 0; variant < double_variants.size(); ++variant)
    add_baseline(double_variants[variant], shape, [=](const Design& design) {
      return Biquads<double>(design, shape.channels, shape.isa, variant);
    });
}

void add_lane_a_section(const std::string& name, Isa isa) {
  const std::size_t sections = design_named(name).sos().size();
  if (sections > kernels::traits_of(isa).width(sizeof(float))) return;
  add_baseline(
      "lane_a_section", {.design = name, .channels = 1, .isa = isa},
      [=](const Design& design) { return Biquads<float>::lane_a_section(design, isa); }, sections - 1);
}

void add_each_channel_its_own(const Shape& shape) {
  add_shape<float>(
      "gyre_per_channel", shape, [=](benchmark::State& state, BufferView<float> in, BufferView<float> out) {
        std::vector<Design> designs;
        designs.reserve(shape.channels);
        for (std::size_t c = 0; c < shape.channels; ++c)
          designs.push_back(design_named(shape.design, 1000 + 10.0 * static_cast<double>(c)));
        time_filter(state, Filter<float>(designs, {.isa = shape.isa}), designs.back(), right_db, in, out);
      });
}

// Every call starts from a state that is about to become subnormal, and gets subnormal input.
void add_decay(const Shape& shape) {
  add_shape<float>("gyre_decay", shape,
                   [=](benchmark::State& state, BufferView<float> in, BufferView<float> out) {
                     const Design design = design_named(shape.design);
                     Filter<float> filter(design, shape.channels, {.isa = shape.isa});
                     const double snr_db = check_filter(filter, design, in, out);
                     for (std::size_t c = 0; c < shape.channels; ++c) {
                       for (std::size_t f = 0; f < shape.frames; ++f) in(c, f) *= f == 0 ? 1e-36F : 1e-40F;
                     }
                     for (int block = 0; block < 2000; ++block) filter.process(in, out);
                     time_checked(state, snr_db, right_db, shape.channels * shape.frames,
                                  [&] { filter.process(in, out); });
                   });
}

void add_memcpy(const Shape& shape) {
  add_shape<float>("memcpy", shape, [](benchmark::State& state, BufferView<float> in, BufferView<float> out) {
    const std::size_t samples = in.channels() * in.frames();
    time_unchecked(state, samples,
                   [&] { std::memcpy(out.channel(0), in.channel(0), samples * sizeof(float)); });
  });
}

void add_fma_peak(Isa isa) {
  add(join("fma_peak/f32/", to_string(isa)), [=](benchmark::State& state) {
    const auto kernel = detail::kernel_for<Baselines>(isa);
    std::array<float, 17> sink{1};
    time_unchecked(state, kernel.multiply_adds(sink.data()), [&] { kernel.multiply_adds(sink.data()); });
  });
}

void add_planning(const std::string& name, const Design& design) {
  add("plan/" + name, [=](benchmark::State& state) {
    time_unchecked(state, 1,
                   [&] { benchmark::DoNotOptimize(Filter<float>(design, 37).plan().predicted_snr_db); });
  });
}

Design peaks(int count) {
  support::Random random(1);
  Design design;
  for (int i = 0; i < count; ++i) {
    const double hz = random.log_uniform(20, 20000);
    design = design * eq::peak(hz, i % 2 == 0 ? 6 : -6, 30, rate);
  }
  return design;
}

void add_instruction_set(Isa isa) {
  add_fma_peak(isa);
  for (const char* design : {"e8", "e16"}) {
    for (const std::size_t channels : {1U, 2U, 64U}) {
      add_gyre({.design = design, .channels = channels, .isa = isa});
      add_gyre<double>({.design = design, .channels = channels, .isa = isa});
    }
    add_gyre({.design = design, .layout = Layout::planar, .isa = isa});
    add_each_channel_its_own({.design = design, .isa = isa});
    add_biquads({.design = design, .channels = 1, .isa = isa});
    add_biquads({.design = design, .isa = isa});
    add_double_biquads({.design = design, .isa = isa});
    add_lane_a_section(design, isa);
  }
}

void add_shapes(const std::string& design) {
  for (const Layout layout : {Layout::interleaved, Layout::planar}) {
    for (const std::size_t channels : {1U, 2U, 6U, 8U, 17U, 64U, 384U, 4096U}) {
      for (const std::size_t frames : {1U, 16U, 64U, 512U, 65536U}) {
        add_gyre({.design = design, .channels = channels, .frames = frames, .layout = layout});
      }
    }
    for (std::size_t channels = 1; channels <= 64; ++channels)
      add_gyre({.design = design, .channels = channels, .layout = layout});
    add_gyre({.design = design, .channels = 640, .layout = layout});
    add_gyre({.design = design, .frames = 5120, .layout = layout});
    add_gyre<std::int16_t>({.design = design, .layout = layout});
  }
  for (const std::size_t channels : {1U, 64U}) add_decay({.design = design, .channels = channels});
  add_gyre({.design = design, .layout = Layout::unaligned});
  add_gyre({.design = design, .layout = Layout::planar_unaligned});
  add_biquads({.design = design, .layout = Layout::unaligned});
}

// The call of one frame in which 64 channels take up a retune.
void add_taking_up(int order) {
  add(join("taking_up/", order), [=](benchmark::State& state) {
    const Buffer<float> frame(Layout::interleaved, 64, 1);
    Filter<float> filter(butterworth(order, lowpass(1000), rate), 64);
    for (double hz = 1001; state.KeepRunning(); ++hz) {
      state.PauseTiming();
      filter.retune(butterworth(order, lowpass(hz), rate), 0);
      state.ResumeTiming();
      filter.process(frame.view);
    }
    state.counters["samples"] = 1;
    if (filter.is_retuning() || filter.fault_count() > 0) report_wrong_output(state, 0);
  })->Iterations(3);
}

}  // namespace

void add_filter_benchmarks() {
  for (const Isa isa : available_isas()) add_instruction_set(isa);
  for (const std::size_t channels : {1U, 64U}) add_carried({.channels = channels});
  add_shapes("e8");
  add_shapes("e16");
  for (const char* design : {"e2", "e4", "e8", "e16", "e32", "butter16", "lr8", "e16at8hz"}) {
    add_gyre({.design = design, .channels = 1});
    add_gyre({.design = design});
    add_double_biquads({.design = design});
    if (std::string_view(design) == "e16at8hz") continue;
    add_biquads({.design = design, .channels = 1});
    add_biquads({.design = design});
  }
  for (const auto& [channels, frames] :
       {std::pair{64UL, 512UL}, {640, 512}, {64, 5120}, {64, 65536}, {4096, 512}, {4096, 65536}}) {
    add_memcpy({.design = "none", .channels = channels, .frames = frames});
  }
  for (const std::string name : {"e8", "e16"}) {
    const Design design = design_named(name);
    add_accuracy("biquads/" + name,
                 [=] { return accuracy_db(Biquads<float>(design, 1, default_isa(), 0), design); });
    add_accuracy("double_biquads/" + name,
                 [=] { return accuracy_db(Biquads<double>(design, 1, Isa::scalar, 0), design); });
    add_accuracy("gyre_mono/" + name, [=] { return accuracy_db(Filter<float>(design, 1), design); });
    add_accuracy("gyre/" + name, [=] {
      const std::vector<float> input = support::noise<float>(support::snr_frames);
      return support::measure_snr_db(Filter<float>(design, 64), input, support::reference(design, input));
    });
  }
  add_planning("e16", support::e16());
  add_planning("e16at8hz", support::e16_at_8_hz());
  add_taking_up(8);
  add_taking_up(256);
  add_planning("butter16", butterworth(16, lowpass(100), rate));
  add_planning("butter16at1hz", butterworth(16, lowpass(1), rate));
  add_planning("butter256", butterworth(256, lowpass(100), rate));
  add_planning("cheby256", chebyshev1(128, 0.5, bandpass(100, 5000), rate));
  add_planning("peaks256", peaks(128));
}

}  // namespace gyre::bench
