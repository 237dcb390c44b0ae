#include "harness.hpp"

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
  benchmark::AddCustomContext("compiler", GYRE_COMPILER);
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return gyre::bench::every_output_was_right() ? 0 : 1;
}
