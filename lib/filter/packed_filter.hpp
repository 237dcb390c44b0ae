#pragma once

#include <memory>

#include "buffers/tiles.hpp"
#include "filter/chain.hpp"
#include "filter/channel_plans.hpp"

namespace gyre::detail {

// A ChannelPlans packed for the kernels, with the state of every channel. It walks a buffer in cache-sized
// pieces.
template <class T>
class PackedFilter {
 public:
  explicit PackedFilter(std::shared_ptr<const ChannelPlans> plans);

  const ChannelPlans& plans() const { return *plans_; }
  const std::shared_ptr<const ChannelPlans>& shared_plans() const { return plans_; }

  // The views hold the channels from `first` on. Both ends are multiples of widest_vector, or the last
  // channel.
  void run(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first = 0);

  // A channel's states are those of its own Realization, in order.
  std::size_t state_count(std::size_t channel) const { return plans_->entry(channel).settled.size(); }
  void read_state(std::size_t channel, double* to) const;
  void write_state(std::size_t channel, const double* from);

  void clear();
  void clear(std::size_t channel);
  bool is_finite() const;
  bool is_finite(std::size_t channel) const;

 private:
  void run_lanes(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first,
                 const Region& all);
  void run_tiled(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first,
                 const Region& all);
  void run_region(std::size_t channel, Rows<const T> in, Rows<T> out, std::size_t channels,
                  std::size_t frames, kernels::Upcoming<T> upcoming);
  void run_along_time(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first);

  // visit(state, the channel's index within it), for each of the channel's passes.
  template <class Self, class Visit>
  static void for_each_pass(Self& self, std::size_t channel, Visit visit);
  template <class Self, class Visit>
  static void for_each_state(Self& self, std::size_t channel, Visit visit);

  std::shared_ptr<const ChannelPlans> plans_;
  Tiles<T> tiles_;
  std::size_t lane_channels_;
  // With one design there is one chain of each kind; otherwise one for each vector, and each time channel.
  bool shared_;
  std::vector<Chain<LanePass, T>> lanes_;
  std::vector<Chain<TimePass, T>> times_;
};

}  // namespace gyre::detail
