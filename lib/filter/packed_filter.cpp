#include "filter/packed_filter.hpp"

#include <algorithm>
#include <utility>

namespace gyre::detail {
namespace {

// Pads the stages of neighbouring channels to one shape, with wires and silent sections. A stage that one
// lane needs in double or carried is so for all, which costs none of them any accuracy.
std::vector<std::vector<Stage>> with_common_shape(std::vector<std::vector<Stage>> lanes) {
  std::vector<Plan::Stage> shape;
  for (const std::vector<Stage>& stages : lanes) {
    shape.resize(std::max(shape.size(), stages.size()));
    for (std::size_t i = 0; i < stages.size(); ++i) {
      shape[i] = {std::max(shape[i].sections, stages[i].bank.sections.size()),
                  std::max(shape[i].state, stages[i].state), shape[i].carried || stages[i].carried};
    }
  }
  for (std::vector<Stage>& stages : lanes) {
    stages.resize(shape.size());
    for (std::size_t i = 0; i < shape.size(); ++i) {
      stages[i].bank.sections.resize(shape[i].sections, {{0, 0, 1, 0}, {0, 0}});
      stages[i].state = shape[i].state;
      stages[i].carried = shape[i].carried && shape[i].state == Precision::f32;
    }
  }
  return lanes;
}

template <class T>
Chain<LanePass, T> lane_chain(const std::vector<std::vector<Stage>>& lanes, std::size_t channels, Isa isa) {
  return {lanes.front(), [&]<class Pass>(std::type_identity<Pass>, std::size_t first, std::size_t count) {
            std::vector<std::span<const Stage>> parts;
            parts.reserve(lanes.size());
            for (const std::vector<Stage>& stages : lanes)
              parts.push_back(std::span(stages).subspan(first, count));
            return Pass(parts, channels, isa);
          }};
}

template <class T>
Chain<TimePass, T> time_chain(std::span<const Stage> stages, std::size_t channels, Isa isa) {
  return {stages, [&]<class Pass>(std::type_identity<Pass>, std::size_t first, std::size_t count) {
            return Pass(stages.subspan(first, count), channels, isa);
          }};
}

}  // namespace

template <class T>
PackedFilter<T>::PackedFilter(std::shared_ptr<const ChannelPlans> plans)
    : Job<T>({.lane_channels = plans->plan().lane_channels, .planar = true}),
      plans_(std::move(plans)),
      width_(kernels::traits_of(plans_->plan().isa).width(sizeof(T))),
      shared_(plans_->entries().size() == 1),
      channels_a_time_chain_(shared_ ? plans_->plan().time_channels : 1) {
  const Isa isa = plans_->plan().isa;
  const std::size_t channels = plans_->channels();
  const auto stages_of = [&](std::size_t channel) -> const auto& {
    return plans_->entry(channel).realization.stages;
  };
  const std::size_t per_chain = shared_ ? round_up(lane_channels(), width_) : width_;
  for (std::size_t first = 0; first < lane_channels(); first += per_chain) {
    std::vector<std::vector<Stage>> lanes;
    for (std::size_t c = first; c < (shared_ ? 1 : std::min(first + per_chain, lane_channels())); ++c)
      lanes.push_back(stages_of(c));
    lanes_.push_back(lane_chain<T>(with_common_shape(std::move(lanes)), per_chain, isa));
  }
  this->allow_spilling(!lanes_.empty() && lanes_.back().only_native_pass() != nullptr);
  for (std::size_t c = lane_channels(); c < channels; c += channels_a_time_chain_)
    times_.push_back(time_chain<T>(stages_of(c), channels_a_time_chain_, isa));
}

template <class T>
void PackedFilter<T>::on_vectors(const Piece<T>& piece) {
  const std::size_t channel = piece.region.channel;
  const std::size_t frames = piece.region.frames;
  const std::size_t channels = (piece.region.channels + width_ - 1) & ~(width_ - 1);
  const std::size_t per_chain = shared_ ? channels : width_;
  auto chain = lanes_.begin() + static_cast<std::ptrdiff_t>(shared_ ? 0 : channel / per_chain);
  for (std::size_t done = 0; done < channels; done += per_chain, ++chain) {
    kernels::Rows<const T> from{piece.in.data + done, piece.in.stride};
    const kernels::Rows<T> to{piece.out.data + done, piece.out.stride};
    kernels::Upcoming<T> share = piece.upcoming.after(done * frames);
    chain->for_each([&](auto& pass) {
      pass.run(shared_ ? channel : 0, from, to, per_chain, frames, std::exchange(share, {}));
      from = {to.data, to.stride};
    });
  }
}

template <class T>
bool PackedFilter<T>::on_planar_vector(const Region& region, const kernels::PlanarVector<T>& samples) {
  LanePass<T, T>* pass = lanes_[shared_ ? 0 : region.channel / width_].only_native_pass();
  if (pass != nullptr) pass->run_planar(shared_ ? region.channel : 0, samples, region.frames);
  return pass != nullptr;
}

template <class T>
bool PackedFilter<T>::on_integer_vectors(const Region& region, const kernels::IntegerVectors& samples,
                                         std::size_t& clipped) {
  LanePass<T, T>* pass = shared_ ? lanes_.front().only_native_pass() : nullptr;
  if (pass == nullptr || !pass->takes_integers()) return false;
  clipped += pass->run_integers(region.channel, samples, region.channels, region.frames);
  return true;
}

template <class T>
void PackedFilter<T>::on_channel(const Piece<T>& piece) {
  const std::size_t index = piece.region.channel - lane_channels();
  kernels::Rows<const T> from = piece.in;
  const std::size_t within = shared_ ? index : 0;
  times_[index - within].for_each([&](auto& pass) {
    pass.run(within, from.data, from.stride, piece.out.data, piece.region.frames, piece.upcoming);
    from = {piece.out.data, 1};
  });
}

template <class T>
template <class Self, class Visit>
void PackedFilter<T>::for_each_pass(Self& self, std::size_t channel, Visit visit) {
  const bool in_lane = channel < self.lane_channels();
  const std::size_t index = in_lane ? channel : channel - self.lane_channels();
  const std::size_t per_chain = self.shared_ ? max_channels : (in_lane ? self.width_ : 1);
  const auto each = [&](auto& pass) { visit(pass.state, index % per_chain); };
  if (in_lane) {
    self.lanes_[index / per_chain].for_each(each);
  } else {
    self.times_[index / per_chain].for_each(each);
  }
}

template <class T>
template <class Self, class Visit>
void PackedFilter<T>::for_each_state(Self& self, std::size_t channel, Visit visit) {
  const std::vector<Plan::Stage>& shape = self.plans_->entry(channel).plan.stages;
  auto own = shape.begin();
  for_each_pass(self, channel, [&](auto& state, std::size_t index) {
    for (std::size_t stage = 0; stage < state.stages() && own != shape.end(); ++stage, ++own) {
      for (std::size_t k = 0; k < 2 * own->sections; ++k) visit(state, index, stage, k);
    }
  });
}

template <class T>
void PackedFilter<T>::read_state(std::size_t channel, double* to) const {
  for_each_state(*this, channel, [&](const auto& state, auto... where) { *to++ = state.get(where...); });
}

template <class T>
void PackedFilter<T>::write_state(std::size_t channel, const double* from) {
  for_each_state(*this, channel, [&](auto& state, auto... where) { state.set(where..., *from++); });
}

template <class T>
void PackedFilter<T>::clear() {
  const auto each = [](auto& pass) { pass.state.clear(); };
  for (auto& chain : lanes_) chain.for_each(each);
  for (auto& chain : times_) chain.for_each(each);
}

template <class T>
void PackedFilter<T>::clear(std::size_t channel) {
  for_each_pass(*this, channel, [](auto& state, std::size_t index) { state.clear(index); });
}

template <class T>
void PackedFilter<T>::clear_idle_lanes() {
  for (std::size_t lane = lane_channels(); lane % width_ != 0; ++lane)
    lanes_.back().for_each([&](auto& pass) { pass.state.clear(shared_ ? lane : lane % width_); });
}

template <class T>
bool PackedFilter<T>::is_finite() const {
  bool finite = true;
  const auto each = [&](const auto& pass) { finite &= pass.state.is_finite(); };
  for (const auto& chain : lanes_) chain.for_each(each);
  for (const auto& chain : times_) chain.for_each(each);
  return finite;
}

template <class T>
bool PackedFilter<T>::is_finite(std::size_t channel) const {
  bool finite = true;
  for_each_pass(*this, channel,
                [&](const auto& state, std::size_t index) { finite = finite && state.is_finite(index); });
  return finite;
}

template class PackedFilter<float>;
template class PackedFilter<double>;

}  // namespace gyre::detail
