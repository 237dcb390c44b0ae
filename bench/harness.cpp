#include "harness.hpp"

#include <algorithm>
#include <chrono>

namespace gyre::bench {
namespace {

bool any_output_was_wrong = false;

double seconds_of(const Contender& contender) {
  const auto start = std::chrono::steady_clock::now();
  contender.work();
  benchmark::ClobberMemory();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

void report_wrong_output(benchmark::State& state, double snr_db) {
  any_output_was_wrong = true;
  state.SkipWithError(join("wrong output: ", snr_db, " dB").c_str());
}

bool every_output_was_right() { return !any_output_was_wrong; }

benchmark::internal::Benchmark* add(const std::string& name, std::function<void(benchmark::State&)> body) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers
  return benchmark::RegisterBenchmark(name.c_str(), std::move(body))->UseRealTime();
}

void add_accuracy(const std::string& name, const std::function<double()>& measure) {
  add("accuracy/" + name, [measure, snr_db = std::optional<double>()](benchmark::State& state) mutable {
    if (!snr_db) snr_db = measure();
    time_unchecked(state, 1, [] {});
    state.counters["snr_db"] = *snr_db;
  });
}

void add_pair(const std::string& name, const std::function<Contender()>& top,
              const std::function<Contender()>& bottom) {
  add("pair/" + name, [=](benchmark::State& state) {
    const std::array both{top(), bottom()};
    std::array<double, 201> ratios{};
    for (double& ratio : ratios) ratio = seconds_of(both[0]) / seconds_of(both[1]);
    std::ranges::sort(ratios);
    const Contender& worse = both[both[0].snr_db >= both[0].least_snr_db ? 1 : 0];
    time_checked(state, worse.snr_db, worse.least_snr_db, 1, [] {});
    state.counters["ratio"] = ratios[ratios.size() / 2];
  })->Iterations(1);
}

}  // namespace gyre::bench
