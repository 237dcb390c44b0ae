// Filter::process() and filter_recording() on large buffers. Names are
// recording/design/layout/place/instruction set/channels/frames. Each times all of its cases in turn, and
// reports ratios, since main memory's speed swings from run to run.
#include <bit>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <map>
#include <utility>

#include "harness.hpp"

namespace gyre::bench {
namespace {

struct Recording {
  std::string design_name;
  Design design;
  Layout layout;
  bool in_place;
  Isa isa;
  std::size_t channels;
  std::size_t frames;

  std::size_t samples() const { return channels * frames; }

  BufferView<float> view_of(std::vector<float>& memory) const {
    if (layout == Layout::interleaved) return interleaved(memory.data(), channels, frames);
    return strided(memory.data(), channels, frames, static_cast<std::ptrdiff_t>(frames), 1);
  }
};

// 256 MB, unless GYRE_RECORDING_MB says otherwise.
std::size_t large_samples() {
  const char* megabytes = std::getenv("GYRE_RECORDING_MB");
  return (megabytes == nullptr ? 256 : std::max(1UL, std::strtoul(megabytes, nullptr, 10))) << 18U;
}

// Runs the cases, and keeps each one's best time in ns a sample.
class RecordingTimer {
 public:
  explicit RecordingTimer(const Recording& recording)
      : recording_(recording),
        source_(recording.samples()),
        input_(source_),
        output_(recording.in_place ? 0 : source_.size()) {
    const std::vector<float> noise = support::noise<float>(100003);
    for (std::size_t i = 0; i < source_.size(); i += noise.size())
      std::copy_n(noise.begin(), std::min(noise.size(), source_.size() - i), &source_[i]);
  }

  // A single NaN in every 1000 samples or so of each channel.
  void scatter_gaps() {
    is_stale_ = true;
    support::Random random(1);
    for (std::size_t i = 0; i < source_.size(); i += static_cast<std::size_t>(random.integer(1, 2000)))
      source_[i] = NAN;
  }

  // Every fourth channel is dead, and the others lack a tenth of their frames, in runs.
  void cut_out_runs() {
    is_stale_ = true;
    const BufferView<float> view = recording_.view_of(source_);
    for (std::size_t f = 0; f < view.frames(); ++f) {
      for (std::size_t c = 0; c < view.channels(); ++c) {
        if (c % 4 == 3 || (f + 777 * c) % 10000 >= 9000) view(c, f) = NAN;
      }
    }
  }

  void time_floor() {
    time("memcpy", source_.size(),
         [&] { std::memcpy(input_.data(), source_.data(), source_.size() * sizeof(float)); });
    const std::size_t channels = std::min<std::size_t>(recording_.channels, 64);
    // Many planar channels would collide in the cache at a power of two.
    const std::size_t frames = channels > 2 ? 528 : 2048;
    const Buffer<float> in(recording_.layout, channels, frames);
    const Buffer<float> out(recording_.layout, channels, frames);
    Filter<float> filter(recording_.design, channels, {.isa = recording_.isa});
    const std::size_t calls = 512 / channels;
    for (int round = 0; round < 16; ++round) {
      time("cached", calls * channels * frames, [&] {
        for (std::size_t call = 0; call < calls; ++call) filter.process(in.view, out.view);
      });
    }
  }

  void time_in_memory(const std::string& name, const RecordingOptions& options) {
    const BufferView<float> in = recording_.view_of(input_);
    time_filtering(name, options, [&](const RecordingOptions& all) {
      filter_recording(recording_.design, in, recording_.view_of(result()), all);
    });
  }

  void time_process() {
    time_filtering("process", {}, [&](const RecordingOptions& all) {
      Filter<float>(recording_.design, recording_.channels, all.filter)
          .process(recording_.view_of(input_), recording_.view_of(result()));
    });
  }

  double operator[](const std::string& name) const { return best_ns_.at(name); }
  double least_snr_db() const { return least_snr_db_; }

 private:
  std::vector<float>& result() { return recording_.in_place ? input_ : output_; }

  template <class Work>
  void time(const std::string& name, std::size_t samples, Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    benchmark::ClobberMemory();
    const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - start;
    double& best = best_ns_.try_emplace(name, std::numeric_limits<double>::infinity()).first->second;
    best = std::min(best, took.count() / static_cast<double>(samples));
  }

  template <class Work>
  void time_filtering(const std::string& name, RecordingOptions options, Work work) {
    options.filter.isa = recording_.isa;
    if (recording_.in_place || std::exchange(is_stale_, false)) input_ = source_;
    // What the last call left must not pass for this one's output.
    // The last of several channels may be a dead one.
    const std::array checked{std::size_t{0}, recording_.channels - (recording_.channels > 2 ? 2 : 1)};
    for (const std::size_t c : checked) {
      if (!recording_.in_place) recording_.view_of(output_)(c, recording_.frames / 2) = 1000;
    }
    time(name, source_.size(), [&] { work(options); });
    for (const std::size_t c : checked) least_snr_db_ = std::min(least_snr_db_, check(options, c));
  }

  // The middle of a channel, where two threads meet, against that excerpt alone in double. Its own
  // ends are wrong, and left out.
  double check(const RecordingOptions& options, std::size_t channel) {
    const std::size_t span = std::min<std::size_t>(recording_.frames, 30000);
    const auto middle = [&](std::vector<float>& memory) {
      return support::channel_of(
          recording_.view_of(memory).slice_frames((recording_.frames - span) / 2, span), channel);
    };
    const std::vector<float> input = middle(source_);
    std::vector<float> output = middle(result());
    std::vector<double> expected(input.begin(), input.end());
    const BufferView<double> view = interleaved(expected.data(), 1, span);
    filter_recording(recording_.design, view, view,
                     {.zero_phase = options.zero_phase, .steady_start = options.steady_start});
    for (std::size_t f = 0; f < span; ++f) {
      if (f < span / 3 || f > 2 * span / 3 || std::isnan(input[f])) expected[f] = output[f] = 0;
    }
    return support::snr_db(expected, output);
  }

  const Recording& recording_;
  std::vector<float> source_;
  std::vector<float> input_;
  std::vector<float> output_;
  bool is_stale_ = true;  // Whether the input differs from the source.
  std::map<std::string, double> best_ns_;
  double least_snr_db_ = std::numeric_limits<double>::infinity();
};

// body(timer, counters).
template <class Body>
void add_recording(std::string_view kind, const Recording& r, const Body& body) {
  add(join(kind, "/", r.design_name, "/", name_of(r.layout), "/", r.in_place ? "in_place" : "apart", "/",
           to_string(r.isa), "/", r.channels, "/", r.frames),
      [=](benchmark::State& state) {
        RecordingTimer timer(r);
        benchmark::UserCounters ratios;
        body(timer, ratios);
        time_checked(state, timer.least_snr_db(), 100, r.samples(), [] {});
        for (const auto& [name, ratio] : ratios) state.counters[name] = ratio;
      })
      ->Iterations(1);
}

constexpr int recording_rounds = 2;

// F is the slower of memcpy and the same filter in the cache.
void add_against_floor(const Recording& recording, bool with_threads) {
  add_recording("recording", recording, [=](RecordingTimer& timer, benchmark::UserCounters& ratios) {
    for (int round = 0; round < recording_rounds; ++round) {
      timer.time_floor();
      timer.time_process();
      timer.time_in_memory("one_way", {});
      timer.time_in_memory("zero_phase", {.zero_phase = true});
      if (!with_threads) continue;
      timer.time_in_memory("one_way_2_threads", {.threads = 2});
      timer.time_in_memory("zero_phase_2_threads", {.zero_phase = true, .threads = 2});
    }
    const double floor = std::max(timer["memcpy"], timer["cached"]);
    ratios["F_ns"] = floor;
    ratios["process_F"] = timer["process"] / floor;
    for (const std::string mode : {"one_way", "zero_phase"}) {
      ratios[mode + "_F"] = timer[mode] / floor;
      if (with_threads) ratios[mode + "_2_threads"] = timer[mode] / timer[mode + "_2_threads"];
    }
  });
}

// Times over those of the same recording without gaps, which takes turns with it.
void add_gaps(const Recording& recording) {
  add_recording("recording_gaps", recording, [=](RecordingTimer& timer, benchmark::UserCounters& ratios) {
    RecordingTimer whole(recording);
    for (const std::string gaps : {"scattered", "and_runs"}) {
      gaps == "scattered" ? timer.scatter_gaps() : timer.cut_out_runs();
      for (const bool zero_phase : {false, true}) {
        const std::string name = (zero_phase ? "zero_phase_" : "steady_") + gaps;
        for (int round = 0; round < recording_rounds; ++round) {
          for (RecordingTimer* each : {&whole, &timer})
            each->time_in_memory(name, {.zero_phase = zero_phase, .steady_start = true});
        }
        ratios[name] = timer[name] / whole[name];
      }
    }
  });
}

void add_recording_shapes(const std::string& name, const Design& design, Isa isa) {
  for (const std::size_t channels : {1U, 2U, 48U, 64U, 384U}) {
    const std::size_t round = std::bit_floor(large_samples() / channels);
    for (const Layout layout : {Layout::interleaved, Layout::planar}) {
      if (channels == 1 && layout == Layout::planar) continue;
      Recording recording{name, design, layout, false, isa, channels, large_samples() / channels - 1001};
      if (isa == default_isa() && channels != 48) add_gaps(recording);
      for (const std::size_t frames : {std::size_t{recording.frames}, round}) {
        for (const bool in_place : {false, true}) {
          recording.frames = frames;
          recording.in_place = in_place;
          add_against_floor(recording, frames != round && !in_place);
        }
      }
    }
  }
}

}  // namespace

void add_recording_benchmarks() {
  for (const Isa isa : widest_isas()) {
    add_recording_shapes("e8", support::e8(), isa);
    add_recording_shapes("spike", support::spike_band(), isa);
  }
}

}  // namespace gyre::bench
