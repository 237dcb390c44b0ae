#include "recording/setup.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <thread>

#include "base/checks.hpp"
#include "filter/channel_plans.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/traits.hpp"
#include "planner/planner.hpp"
#include "recording/ringing.hpp"

namespace gyre::detail {
namespace {

// Longer than any recording, yet small multiples of it do not overflow.
constexpr std::size_t endless_frames = std::numeric_limits<std::size_t>::max() / 16;

// Each has its share of `buffer_bytes`, so the largest size_t cannot stand for "all".
constexpr std::size_t most_threads = 256;

std::size_t scipy_padding(const Design& design) {
  const std::vector<Design::Row> rows = design.sos();
  const auto missing = [&](std::size_t column) {
    return std::ranges::count_if(rows, [&](const Design::Row& row) { return row[column] == 0; });
  };
  return 3 * (2 * rows.size() + 1 - static_cast<std::size_t>(std::min(missing(2), missing(5))));
}

// The two passes of zero phase each add their noise.
FilterOptions options_for_each_pass(const RecordingOptions& options, Precision sample) {
  FilterOptions each = options.filter;
  const double highest_db = sample == Precision::f32 ? highest_float_target_db : each.min_snr_db + 3;
  if (options.zero_phase && each.min_snr_db >= 0 && each.min_snr_db < highest_db)
    each.min_snr_db = std::min(each.min_snr_db + 3, highest_db);
  return each;
}

// Seams stay under the rounding errors, even if the target is lax.
double seam_db(double target_db, Precision sample) { return std::max(target_db, aim_db({}, sample)) + 10; }

}  // namespace

RecordingSetup::RecordingSetup(std::span<const Design> designs, std::size_t channel_count, Precision sample,
                               const RecordingOptions& options)
    : channels(channel_count),
      sample_bytes(sample == Precision::f32 ? sizeof(float) : sizeof(double)),
      zero_phase(options.zero_phase),
      steady(options.zero_phase || options.steady_start),
      padding_kind(options.padding_kind),
      kept{options.decimate},
      threads(std::clamp<std::size_t>(
          options.threads == 0 ? std::thread::hardware_concurrency() : options.threads, 1, most_threads)),
      buffer_bytes(options.buffer_bytes) {
  require_channel_count("channels", channels);
  require_rate_factor("decimate", options.decimate);
  if (designs.size() != 1 && designs.size() != channels)
    refuse("there are ", designs.size(), " designs; give 1, or one for each of the ", channels, " channels");
  const FilterOptions each = options_for_each_pass(options, sample);
  plans = std::make_shared<const ChannelPlans>(designs, CostModel(sample, channels, choose_isa(each.isa)),
                                               each, zero_phase ? Sweeps::two : Sweeps::one);
  for (const ChannelPlans::Entry& entry : plans->entries()) {
    const std::size_t padding = zero_phase ? options.padding_frames.value_or(scipy_padding(entry.design)) : 0;
    paddings.push_back(std::min(padding, endless_frames));
    margin = std::max(margin, paddings.back() + 1);
    const double frames = std::min(ringing_frames(entry.design, seam_db(each.min_snr_db, sample)),
                                   static_cast<double>(endless_frames));
    ringing = std::max({ringing, static_cast<std::size_t>(frames), margin + 1});
    state_size = std::max(state_size, entry.settled.size());
  }
}

void RecordingSetup::require_start() const {
  if (steady && !std::ranges::all_of(plans->entries(), settles)) refuse_steady_start();
}

std::size_t RecordingSetup::frames_in(std::size_t bytes, std::size_t channel_count) const {
  constexpr std::size_t step = kernels::widest_vector;
  return std::max<std::size_t>(bytes / sample_bytes / channel_count / step, 4) * step;
}

std::size_t RecordingSetup::window_frames(std::size_t channel_count) const {
  // Moving the states in and out of the kernels' tables takes as long as a hundred frames do.
  constexpr std::size_t least = 2048;
  return std::max({least, frames_in(std::size_t{256} << 10U, channel_count),
                   zero_phase ? 8 * ringing / kernels::widest_vector * kernels::widest_vector : 0});
}

}  // namespace gyre::detail
