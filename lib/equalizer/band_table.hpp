#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/aligned.hpp"
#include "equalizer/band.hpp"

namespace gyre::detail {

// The bands of an Equalizer as they lie in the kernel's lanes, with their glides and their states.
class BandTable {
 public:
  BandTable(std::size_t channels, std::size_t bands, double rate, double smoothing_seconds, Isa isa);

  void set(std::size_t band, const EqBand& wanted, bool glides);
  void reset();
  void clear(std::size_t channel);

  // Calls run(first, count) for each stretch of so many frames. In that, filter() takes the channels through
  // it.
  template <class Run>
  void for_each_stretch(std::size_t frames, Run run) {
    for (std::size_t first = 0, count = 0; first < frames; first += count) {
      if (moves_ && elapsed_ == 0) begin_segment();
      count = moves_ ? std::min(frames - first, segment_frames_ - elapsed_) : frames - first;
      run(first, count);
      elapsed_ = moves_ ? (elapsed_ + count) & (segment_frames_ - 1) : 0;
    }
  }
  // The vector of channels from `channel` on, for frames that are `offset` into the stretch.
  void filter(std::size_t channel, std::size_t offset, std::size_t frames, kernels::Rows<const double> in,
              kernels::Rows<double> out);

  // Returns how many channels it put at rest.
  std::size_t clear_faults();

  const std::vector<EqBand>& settings() const { return settings_; }
  std::complex<double> response(double hz) const;
  bool moves() const { return moves_; }
  bool is_off() const { return live_count_ == 0; }
  std::size_t channels() const { return channels_; }
  // The lanes of one band, and whether there are several bands to a vector.
  std::size_t channel_lanes() const { return channel_lanes_; }
  bool shares_vectors() const { return channel_lanes_ < width_; }

 private:
  struct Place {
    std::size_t vector;
    std::size_t lane;
  };

  double& field(const Place& place, std::size_t index) {
    return fields_[(place.vector * kernels::BandField::count + index) * width_ + place.lane];
  }
  template <std::size_t N>
  void put(const Place& place, std::size_t first, const std::array<double, N>& values) {
    for (std::size_t lane = 0, stride = width_; lane < channel_lanes_; ++lane) {
      double* const to = &field(place, first) + lane;
#pragma GCC unroll 8
      for (std::size_t k = 0; k < N; ++k) to[k * stride] = values[k];
    }
  }
  // Where bands share a vector, a channel has a lane for each.
  template <class Visit>
  void for_each_lane(std::size_t channel, Visit visit) const {
    visit(channel);
    for (std::size_t lane = channel + channel_lanes_; lane < width_; lane += channel_lanes_) visit(lane);
  }
  void aim(const Place& place, const BandControls& target);
  void arrive(const Place& place, const BandControls& target);
  bool has_arrived(const Place& place) {
    return field(place, kernels::BandField::knots_at_target) >= kernels::knots_to_arrive;
  }
  void begin_segment();
  void list_live_vectors();

  double rate_;
  std::size_t channels_;
  std::size_t width_;
  std::size_t channel_lanes_;
  std::size_t vectors_;
  std::size_t segment_frames_;  // A power of two; 0 for no smoothing.
  double share_;
  double time_step_;
  kernels::EqualizerKernel kernel_;
  bool (*all_finite_)(const double*, std::size_t);
  std::vector<EqBand> settings_;
  std::vector<Place> places_;  // Of each band's first lane.
  AlignedVector<double> fields_;
  LaneFields<double> states_;  // Two for each vector of bands.
  std::vector<kernels::LiveBands> live_;
  std::size_t live_count_ = 0;
  bool moves_ = false;
  std::size_t elapsed_ = 0;  // Frames of the present segment.
};

}  // namespace gyre::detail
