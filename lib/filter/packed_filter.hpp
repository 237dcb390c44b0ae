#pragma once

#include <memory>

#include "buffers/job.hpp"
#include "filter/chain.hpp"
#include "filter/channel_plans.hpp"

namespace gyre::detail {

// The plans of every channel, packed for the kernels, with their state. A Walker brings it the samples.
template <class T>
class PackedFilter final : public Job<T> {
 public:
  explicit PackedFilter(std::shared_ptr<const ChannelPlans> plans);

  const ChannelPlans& plans() const { return *plans_; }
  const std::shared_ptr<const ChannelPlans>& shared_plans() const { return plans_; }

  [[gnu::flatten]] void on_vectors(const Piece<T>& piece) override;
  [[gnu::flatten]] void on_channel(const Piece<T>& piece) override;
  bool on_planar_vector(const Region& region, const kernels::PlanarVector<T>& samples) override;
  bool on_integer_vectors(const Region& region, const kernels::IntegerVectors& samples,
                          std::size_t& clipped) override;

  // The state after a constant input of `level`. `unit` is that for 1.
  void settle(std::size_t channel, std::span<const double> unit, double level) {
    std::array<double, most_states> state;
    std::ranges::transform(unit, state.begin(), [&](double each) { return level * each; });
    write_state(channel, state.data());
  }

  bool takes_single_frames() const { return lane_channels() == 0; }
  // If so, filters one in place, with no walker. Returns is_finite().
  bool run_frame(T* samples) {
    bool finite = true;
    for (Chain<TimePass, T>& chain : times_) {
      chain.for_each([&](auto& pass) { finite &= pass.run_frame(samples, channels_a_time_chain_); });
      samples += channels_a_time_chain_;
    }
    return finite;
  }

  // A channel's states are those of its own Realization, in order.
  std::size_t state_count(std::size_t channel) const { return plans_->entry(channel).settled.size(); }
  void read_state(std::size_t channel, double* to) const;
  void write_state(std::size_t channel, const double* from);

  void clear();
  void clear(std::size_t channel);
  // Those of a part-filled vector, which a neighbour's NaN may have reached.
  void clear_idle_lanes();
  bool is_finite() const;
  bool is_finite(std::size_t channel) const;

 private:
  std::size_t lane_channels() const { return this->shape().lane_channels; }

  // visit(state, the channel's index within it), for each of the channel's passes.
  template <class Self, class Visit>
  static void for_each_pass(Self& self, std::size_t channel, Visit visit);
  template <class Self, class Visit>
  static void for_each_state(Self& self, std::size_t channel, Visit visit);

  std::shared_ptr<const ChannelPlans> plans_;
  std::size_t width_;
  // With one design there is one chain of each kind; otherwise one for each vector, and each time channel.
  bool shared_;
  std::size_t channels_a_time_chain_;
  std::vector<Chain<LanePass, T>> lanes_;
  std::vector<Chain<TimePass, T>> times_;
};

}  // namespace gyre::detail
