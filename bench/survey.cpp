// Measures the accuracy promise over many random designs: gyre_survey [rate] [COUNT [FIRST_SEED]]
#include <algorithm>
#include <atomic>
#include <cstdio>
#include <future>
#include <string>
#include <thread>

#include "support/rate_trials.hpp"
#include "support/survey.hpp"

namespace {

using gyre::support::Outcome;
using gyre::support::RateOutcome;

bool has_double(const Outcome& outcome) {
  return std::ranges::count(outcome.plan.stages, gyre::Precision::f64, &gyre::Plan::Stage::state) > 0;
}

bool carries(const Outcome& outcome) {
  return std::ranges::any_of(outcome.plan.stages, &gyre::Plan::Stage::carried);
}

void print_miss(const Outcome& outcome) {
  const gyre::Plan& plan = outcome.plan;
  std::printf(
      "MISS: seed %zu, %s, %s, %zu lanes, target %.1f. White noise: predicted %.1f, lowest %.1f. In blocks "
      "of "
      "%zu: predicted %.1f, constant %.1f, offset %.1f, brown noise %.1f\n",
      std::size_t{outcome.seed}, outcome.name.c_str(), std::string(to_string(plan.isa)).c_str(),
      plan.lane_channels, outcome.target_db, plan.predicted_snr_db, outcome.lowest_db, outcome.block,
      plan.predicted_offset_snr_db, outcome.constant.least_db(), outcome.offset.least_db(),
      outcome.brown.least_db());
}

void print_miss(const RateOutcome& outcome) {
  std::printf("MISS: seed %zu, %s, target %.1f. White noise %.1f, slow signals %.1f\n",
              std::size_t{outcome.seed}, outcome.name.c_str(), outcome.target_db, outcome.white_db,
              outcome.slow_db);
}

template <class Result>
std::vector<Result> on_every_core(Result (*survey)(std::uint64_t), std::size_t first, std::size_t count) {
  std::vector<Result> outcomes(count);
  std::atomic<std::size_t> next = 0;
  std::vector<std::future<void>> workers(std::max(1U, std::thread::hardware_concurrency()));
  for (std::future<void>& worker : workers) {
    worker = std::async(std::launch::async, [&] {
      for (std::size_t i = next++; i < count; i = next++) {
        outcomes[i] = survey(first + i);
        if (!outcomes[i].kept_promise()) print_miss(outcomes[i]);
        if (i % 500 == 499) std::fprintf(stderr, "%zu of %zu\n", i + 1, count);
      }
    });
  }
  for (std::future<void>& worker : workers) worker.get();
  return outcomes;
}

template <class Result, class Figure>
void summarise(const char* title, const std::vector<Result>& outcomes, Figure figure) {
  std::vector<double> values(outcomes.size());
  std::ranges::transform(outcomes, values.begin(), figure);
  std::ranges::sort(values);
  const Result& worst = *std::ranges::min_element(outcomes, {}, figure);
  std::printf("%-48s least %5.1f, 1%% %5.1f, median %5.1f dB; %td below 0. The least: seed %zu, %s\n", title,
              values.front(), values[values.size() / 100], values[values.size() / 2],
              std::ranges::lower_bound(values, 0.0) - values.begin(), std::size_t{worst.seed},
              worst.name.c_str());
}

// These two return whether every design kept the promise.
bool survey_rates(std::size_t first, std::size_t count) {
  const std::vector<RateOutcome> all = on_every_core(gyre::support::rate_survey, first, count);
  const std::ptrdiff_t kept = std::ranges::count_if(all, &RateOutcome::kept_promise);
  std::printf("%zu changes of rate, of which %td keep the promise and %td step over frames\n", count, kept,
              std::ranges::count_if(all, [](const RateOutcome& o) { return o.plan.skips_frames; }));
  summarise("white noise, over the target", all,
            [](const RateOutcome& o) { return o.white_db - o.target_db; });
  summarise("the slow signals, over the target", all,
            [](const RateOutcome& o) { return o.slow_db - o.target_db; });
  return static_cast<std::size_t>(kept) == count;
}

bool survey_filters(std::size_t first, std::size_t count) {
  std::vector<Outcome> all = on_every_core(gyre::support::survey, first, count);
  const std::ptrdiff_t kept = std::ranges::count_if(all, &Outcome::kept_promise);
  std::printf("%zu designs, of which %td keep the promise\n", count, kept);
  summarise("white noise, over the target", all, [](const Outcome& o) { return o.lowest_db - o.target_db; });
  summarise("a constant, over the target", all,
            [](const Outcome& o) { return o.constant.least_db() - o.target_db; });
  summarise("an offset, over the target", all,
            [](const Outcome& o) { return o.offset.least_db() - o.target_db; });
  summarise("brown noise, over the target", all,
            [](const Outcome& o) { return o.brown.least_db() - o.target_db; });
  summarise("the worst tone, over the target (not promised)", all,
            [](const Outcome& o) { return o.tone.rms_db - o.target_db; });
  summarise("white noise, over its prediction", all,
            [](const Outcome& o) { return o.lowest_db - o.plan.predicted_snr_db; });
  // The reference for those is good to only about 170 dB.
  summarise("the slow signals, over their prediction", all,
            [](const Outcome& o) { return o.slow_db() - std::min(o.plan.predicted_offset_snr_db, 170.0); });

  std::erase_if(all, [](const Outcome& outcome) { return outcome.target_db != 110; });
  std::printf("of the %zu at the default target, %td carry state, %td use double and %td need it\n",
              all.size(), std::ranges::count_if(all, carries), std::ranges::count_if(all, has_double),
              std::ranges::count_if(all, &Outcome::needs_double));
  return static_cast<std::size_t>(kept) == count;
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<std::string> words(argv + 1, argv + argc);
  const bool of_rates = std::erase(words, "rate") > 0;
  const std::size_t count = words.empty() ? 5000 : std::max(1UL, std::stoul(words[0]));
  return (of_rates ? survey_rates : survey_filters)(words.size() > 1 ? std::stoul(words[1]) : 0, count) ? 0
                                                                                                        : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "gyre_survey: %s\n", error.what());
  return 1;
}
