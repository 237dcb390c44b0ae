#include "harness.hpp"

benchmark::internal::Benchmark* gyre::bench::add(const std::string& name,
                                                 std::function<void(benchmark::State&)> body) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers
  return benchmark::RegisterBenchmark(name.c_str(), std::move(body))->UseRealTime();
}

void gyre::bench::add_accuracy(const std::string& name, const std::function<double()>& measure) {
  add("accuracy/" + name, [measure, snr_db = std::optional<double>()](benchmark::State& state) mutable {
    if (!snr_db) snr_db = measure();
    time_checked(state, 0, 0, 1, [] {});
    state.counters["snr_db"] = *snr_db;
  });
}

int main(int argc, char** argv) {
  gyre::bench::add_filter_benchmarks();
  gyre::bench::add_pair_benchmarks();
  gyre::bench::add_rate_benchmarks();
  gyre::bench::add_recording_benchmarks();
  gyre::bench::add_synth_benchmarks();
  gyre::bench::add_householder_benchmarks();
#if defined(GYRE_BUILD_PEERS)
  gyre::bench::add_peer_benchmarks();
#endif
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("isa", std::string(gyre::to_string(gyre::default_isa())));
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
