#include "harness.hpp"

void gyre::bench::add(const std::string& name, std::function<void(benchmark::State&)> body) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers
  benchmark::RegisterBenchmark(name.c_str(), std::move(body))->UseRealTime();
}

int main(int argc, char** argv) {
  gyre::bench::add_filter_benchmarks();
  gyre::bench::add_synth_benchmarks();
  gyre::bench::add_householder_benchmarks();
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("isa", std::string(gyre::to_string(gyre::default_isa())));
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
