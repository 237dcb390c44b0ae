#pragma once

#include <functional>
#include <string>

#include <benchmark/benchmark.h>

#include <gyre/gyre.hpp>

#include "base/aligned.hpp"
#include "base/checks.hpp"
#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::bench {

using detail::join;

// Buffers start on a cache line, or, if unaligned, four samples past one, as a std::vector may.
enum class Layout { interleaved, planar, unaligned, planar_unaligned };

inline std::string_view name_of(Layout layout) {
  return std::array{"interleaved", "planar", "unaligned", "planar_unaligned"}.at(
      static_cast<std::size_t>(layout));
}

// Noise in either layout. Planar channels follow one another, so a power-of-two block is their worst case.
template <class T>
class Buffer {
 public:
  Buffer(Layout layout, std::size_t channels, std::size_t frames) : samples_(channels * frames + 4) {
    const std::size_t offset = layout == Layout::unaligned || layout == Layout::planar_unaligned ? 4 : 0;
    const std::vector<double> source = support::noise<double>(std::min<std::size_t>(samples_.size(), 100003));
    const double scale = std::is_integral_v<T> ? 8192 : 1;
    for (std::size_t i = 0; i < samples_.size(); ++i)
      samples_[i] = static_cast<T>(scale * source[i % source.size()]);
    for (std::size_t c = 0; c < channels; ++c) pointers_.push_back(&samples_[c * frames + offset]);
    view = layout == Layout::planar || layout == Layout::planar_unaligned
               ? planar(pointers_.data(), channels, frames)
               : interleaved(samples_.data() + offset, channels, frames);
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() = default;

  BufferView<T> view;

 private:
  detail::AlignedVector<T> samples_;
  std::vector<T*> pointers_;
};

// The default one, and AVX2 as well if that is not it.
inline std::vector<Isa> widest_isas() {
  std::vector<Isa> isas = available_isas();
  std::erase_if(isas, [](Isa isa) { return isa != default_isa() && isa != Isa::avx2; });
  return isas;
}

benchmark::internal::Benchmark* add(const std::string& name, std::function<void(benchmark::State&)> body);

// Skips the benchmark, and makes the program fail.
void report_wrong_output(benchmark::State& state, double snr_db);
bool every_output_was_right();

// Times work(), which handles `samples` samples and has no output to check.
template <class Work>
void time_unchecked(benchmark::State& state, std::size_t samples, Work&& work) {
  for ([[maybe_unused]] auto iteration : state) {
    work();
    benchmark::ClobberMemory();
  }
  state.counters["samples"] = static_cast<double>(samples);
  state.counters["per_sample"] = {
      static_cast<double>(samples),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

// The same, unless the output just checked was below `least_snr_db`.
template <class Work>
void time_checked(benchmark::State& state, double snr_db, double least_snr_db, std::size_t samples,
                  Work&& work) {
  snr_db >= least_snr_db ? time_unchecked(state, samples, work) : report_wrong_output(state, snr_db);
}

// The SNR of the last channel of a fresh filter, over enough calls to reach 4096 frames.
template <class T, class Engine>
double check_filter(Engine& engine, const Design& design, BufferView<T> in, BufferView<T> out) {
  std::vector<T> input;
  std::vector<T> output;
  while (input.size() < 4096) {
    engine.process(in, out);
    for (std::size_t f = 0; f < in.frames(); ++f) {
      input.push_back(in(in.channels() - 1, f));
      output.push_back(out(in.channels() - 1, f));
    }
  }
  return support::snr_db(support::run_biquads<long double>(design, input), output);
}

// Over the full length that defines an SNR, for an engine of one channel.
template <class Engine>
double accuracy_db(Engine engine, const Design& design) {
  const std::vector<float> input = support::noise<float>(support::snr_frames);
  std::vector<float> output(input.size());
  for (std::size_t first = 0; first < input.size(); first += 512) {
    const std::size_t frames = std::min<std::size_t>(512, input.size() - first);
    engine.process(interleaved(&input[first], 1, frames), interleaved(&output[first], 1, frames));
  }
  return support::snr_db(support::reference(design, input), output);
}

// Reports measure() as a counter, with no timing.
void add_accuracy(const std::string& name, const std::function<double()>& measure);

// Some calls, and how right their output was.
struct Contender {
  std::function<void()> work;
  double snr_db;
  double least_snr_db = 40;  // Float biquads reach that, and no other filter would.
};

// Reports the time of one over that of the other, as "pair/" and the name.
void add_pair(const std::string& name, const std::function<Contender()>& top,
              const std::function<Contender()>& bottom);

void add_filter_benchmarks();
void add_pair_benchmarks();
void add_peer_benchmarks();
void add_rate_benchmarks();
void add_recording_benchmarks();
void add_synth_benchmarks();
void add_householder_benchmarks();

}  // namespace gyre::bench
