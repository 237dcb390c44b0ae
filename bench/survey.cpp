// Measures the accuracy promise over many random designs: gyre_survey [COUNT [FIRST_SEED]]
#include <algorithm>
#include <cstdio>
#include <string>

#include "support/survey.hpp"

namespace {

double percentile(std::vector<double> values, double fraction) {
  std::ranges::sort(values);
  return values[static_cast<std::size_t>(fraction * static_cast<double>(values.size() - 1))];
}

void summarise(const char* title, const std::vector<double>& values) {
  std::printf("%s: least %.1f, 1%% %.1f, median %.1f, 99%% %.1f dB\n", title, percentile(values, 0),
              percentile(values, 0.01), percentile(values, 0.5), percentile(values, 0.99));
}

}  // namespace

int main(int argc, char** argv) try {
  const std::size_t count = argc > 1 ? std::max(1UL, std::stoul(argv[1])) : 5000;
  const std::size_t first = argc > 2 ? std::stoul(argv[2]) : 0;
  std::vector<double> over_lowest;
  std::vector<double> over_long_blocks;
  std::size_t misses = 0;
  std::size_t at_default = 0;
  std::size_t with_double = 0;
  for (std::size_t seed = first; seed < first + count; ++seed) {
    const gyre::support::Outcome outcome = gyre::support::survey(seed);
    const gyre::Plan& plan = outcome.plan;
    const auto wide = std::ranges::count(plan.stages, gyre::Precision::f64, &gyre::Plan::Stage::state);
    over_lowest.push_back(outcome.lowest_db - plan.predicted_snr_db);
    over_long_blocks.push_back(outcome.long_blocks_db - plan.predicted_snr_db);
    misses += outcome.kept_promise() ? 0 : 1;
    at_default += outcome.target_db == 110 ? 1 : 0;
    with_double += outcome.target_db == 110 && wide > 0 ? 1 : 0;
    if (outcome.kept_promise() && over_lowest.back() >= 0) continue;
    std::printf(
        "%s seed %zu, %s, %s, %zu lanes, %zu stages (%td f64): target %.1f, predicted %.1f, lowest %.1f, "
        "long blocks %.1f, settled %.1f\n",
        outcome.kept_promise() ? "below prediction:" : "MISS:", seed, outcome.name.c_str(),
        to_string(plan.isa).data(), plan.lane_channels, plan.stages.size(), wide, outcome.target_db,
        plan.predicted_snr_db, outcome.lowest_db, outcome.long_blocks_db, outcome.settled_db);
  }
  std::printf("%zu designs, %zu misses; %zu of the %zu at the default target use double state\n", count,
              misses, with_double, at_default);
  summarise("lowest measured minus predicted", over_lowest);
  summarise("512-frame blocks minus predicted", over_long_blocks);
  return misses == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "gyre_survey: %s\n", error.what());
  return 1;
}
