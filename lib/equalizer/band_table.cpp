#include "equalizer/band_table.hpp"

#include <bit>
#include <cmath>

#include "kernels/dispatch.hpp"
#include "kernels/samples.hpp"
#include "kernels/traits.hpp"

namespace gyre::detail {
namespace {

using kernels::BandField;

// Enough knots that the spline follows the glide, and no more.
std::size_t segment_frames_for(double smoothing_frames) {
  constexpr double knots_a_glide = 12;
  // A move waits for the next knot, as Equalizer::set() says.
  constexpr double longest = 64;
  if (smoothing_frames == 0) return 0;
  return std::bit_floor(static_cast<std::size_t>(std::clamp(smoothing_frames / knots_a_glide, 1.0, longest)));
}

}  // namespace

BandTable::BandTable(std::size_t channels, std::size_t bands, double rate, double smoothing_seconds, Isa isa)
    : rate_(rate),
      channels_(channels),
      width_(kernels::traits_of(isa).width(sizeof(double))),
      channel_lanes_(std::min(std::bit_ceil(channels), width_)),
      vectors_(parts_of(bands, width_ / channel_lanes_)),
      segment_frames_(segment_frames_for(smoothing_seconds * rate)),
      // Of each of two smoothers in series, which lag by half of the time each.
      share_(segment_frames_ == 0
                 ? 1
                 : -std::expm1(-2 * static_cast<double>(segment_frames_) / (smoothing_seconds * rate))),
      time_step_(1 / std::max(static_cast<double>(segment_frames_), 1.0)),
      kernel_(kernel_for<kernels::EqualizerKernel>(isa)),
      all_finite_(kernel_for<kernels::SampleKernel<double>>(isa).all_finite),
      settings_(bands, merged({}, {}, rate)),
      fields_(vectors_ * BandField::count * width_),
      states_(2 * vectors_, channels, width_),
      live_(vectors_) {
  // The places that no band needs hold one that is always off.
  const BandControls off = controls_of(settings_.front(), rate);
  for (std::size_t lane = width_; lane > 0; lane -= channel_lanes_) {
    for (std::size_t vector = 0; vector < vectors_; ++vector)
      arrive(places_.emplace_back(Place{vector, lane - channel_lanes_}), off);
  }
  places_.resize(bands);
}

void BandTable::aim(const Place& place, const BandControls& target) {
  put(place, BandField::target, target);
  put(place, BandField::knots_at_target, std::array{0.0});
}

void BandTable::arrive(const Place& place, const BandControls& target) {
  aim(place, target);
  put(place, BandField::half_smoothed, target);
  put(place, BandField::smoothed, target);
  std::array<double, 3 * kernels::BandCoefficient::count> curve{};
  std::ranges::copy(coefficients_of(target), curve.begin());
  put(place, BandField::curve, curve);
  put(place, BandField::knots_at_target, std::array{kernels::knots_to_arrive});
}

void BandTable::set(std::size_t band, const EqBand& wanted, bool glides) {
  const Place& place = places_[band];
  const EqBand old = settings_[band];
  const EqBand next = settings_[band] = merged(old, wanted, rate_);
  const bool stays_off = old.shape == EqShape::off && next.shape == EqShape::off;
  if ((next == old || stays_off) && (glides || has_arrived(place))) return;

  if (old.shape == EqShape::off && has_arrived(place)) {
    // Whether its state has been running depends on which bands share its vector.
    for (std::size_t c = 0; c < channels_; ++c)
      states_(place.lane + c, 2 * place.vector) = states_(place.lane + c, 2 * place.vector + 1) = 0;
    arrive(place, controls_of({EqShape::off, next.hz, 0, next.q}, rate_));
  }
  // A band fades out where it is.
  const BandControls target =
      controls_of(next.shape == EqShape::off ? EqBand{EqShape::off, old.hz, 0, old.q} : next, rate_);
  const bool was_moving = !has_arrived(place);
  if (glides && segment_frames_ > 0) {
    aim(place, target);
  } else {
    arrive(place, target);
  }
  if (!was_moving || has_arrived(place)) list_live_vectors();
}

void BandTable::reset() {
  for (std::size_t band = 0; band < settings_.size(); ++band) set(band, settings_[band], false);
  std::ranges::fill(states_.values(), 0);
}

void BandTable::list_live_vectors() {
  live_count_ = 0;
  moves_ = false;
  for (std::size_t vector = 0; vector < vectors_; ++vector) {
    bool is_on = false;
    bool moves = false;
    for (std::size_t band = vector; band < settings_.size(); band += vectors_) {
      is_on |= settings_[band].shape != EqShape::off;
      moves |= !has_arrived(places_[band]);
    }
    if (is_on || moves)
      live_[live_count_++] = {vector * BandField::count * width_, 2 * vector * width_, moves};
    moves_ |= moves;
  }
  if (!moves_) elapsed_ = 0;
}

void BandTable::begin_segment() {
  bool any_arrived = false;
  for (const kernels::LiveBands& live : std::span(live_).first(live_count_))
    any_arrived |= live.moves && !kernel_.glide(&fields_[live.fields], share_, time_step_);
  if (any_arrived) list_live_vectors();
}

void BandTable::filter(std::size_t channel, std::size_t offset, std::size_t frames,
                       kernels::Rows<const double> in, kernels::Rows<double> out) {
  kernel_.run({fields_.data(), live_.data(), live_count_, channel_lanes_,
               static_cast<double>(elapsed_ + offset) * time_step_, time_step_, moves_},
              &states_(channel, 0), in, out, frames);
}

void BandTable::clear(std::size_t channel) {
  for_each_lane(channel, [&](std::size_t lane) { states_.clear(lane); });
}

std::size_t BandTable::clear_faults() {
  if (all_finite_(states_.values().data(), states_.values().size())) return 0;
  std::size_t faults = 0;
  for (std::size_t c = 0; c < channels_; ++c) {
    bool is_finite = true;
    for_each_lane(c, [&](std::size_t lane) { is_finite &= states_.is_finite(lane); });
    if (!is_finite) clear(c);
    faults += is_finite ? 0 : 1;
  }
  return faults;
}

std::complex<double> BandTable::response(double hz) const {
  std::complex<double> gain = 1;
  for (const EqBand& band : settings_) {
    if (band.shape != EqShape::off)
      gain *= response_of(coefficients_of(controls_of(band, rate_)), hz / rate_);
  }
  return gain;
}

}  // namespace gyre::detail
