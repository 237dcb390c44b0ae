// A filter that float biquads cannot run, and one that they can, on 64 channels.
#include <algorithm>
#include <chrono>
#include <cstdio>

#include "base/float_mode.hpp"
#include "biquads.hpp"
#include "support/designs.hpp"
#include "support/signals.hpp"

namespace gyre::bench {
namespace {

constexpr std::size_t channels = 64;
constexpr std::size_t block = 512;

struct Result {
  double ns_per_sample = 1e9;
  double snr_db = 0;
};

template <class Engine>
Result measure(Engine engine, const std::vector<float>& input, const std::vector<double>& expected) {
  detail::AlignedVector<float> in(channels * block);
  detail::AlignedVector<float> out(in.size());
  std::vector<float> output;
  Result result;
  const detail::FloatMode mode;
  for (std::size_t first = 0; first < input.size(); first += block) {
    for (std::size_t i = 0; i < in.size(); ++i) in[i] = input[first + i / channels];
    const auto start = std::chrono::steady_clock::now();
    engine.process(interleaved(in.data(), channels, block), interleaved(out.data(), channels, block));
    const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - start;
    result.ns_per_sample = std::min(result.ns_per_sample, took.count() / (channels * block));
    for (std::size_t f = 0; f < block; ++f) output.push_back(out[f * channels]);
  }
  result.snr_db = support::snr_db(expected, output);
  return result;
}

void show(const char* title, const Design& design) {
  const std::vector<float> input = support::noise<float>(detail::round_up(support::snr_frames, block));
  const std::vector<double> expected = support::reference(design, input);
  const auto print = [](const char* name, const Result& result) {
    std::printf("  %-22s %6.2f ns a sample %7.1f dB SNR\n", name, result.ns_per_sample, result.snr_db);
  };
  const Filter<float> filter(design, channels);
  std::printf("\n%s; gyre plans %s%s state\n", title, filter.plan().stages[0].carried ? "carried " : "",
              std::string(to_string(filter.plan().stages[0].state)).c_str());
  print("gyre::Filter<float>", measure(filter, input, expected));
  std::array<Result, 2> fastest;
  for (std::size_t variant = 0; variant < biquad_variants.size(); ++variant) {
    const Result result = measure(Biquads<float>(design, channels, default_isa(), variant), input, expected);
    Result& best = fastest[biquad_variants[variant].starts_with("simd") ? 0 : 1];
    if (result.ns_per_sample < best.ns_per_sample) best = result;
  }
  print("float biquads, SIMD", fastest[0]);
  print("float biquads, scalar", fastest[1]);
}

}  // namespace
}  // namespace gyre::bench

int main() try {
  std::printf("64 channels of noise at 48 kHz, on %s\n", std::string(to_string(gyre::default_isa())).c_str());
  gyre::bench::show("Elliptic low-pass, order 16, 8 Hz", gyre::support::e16_at_8_hz());
  gyre::bench::show("Elliptic low-pass, order 16, 1 kHz", gyre::support::e16());
} catch (const std::exception& error) {
  std::fprintf(stderr, "gyre_demo: %s\n", error.what());
  return 1;
}
