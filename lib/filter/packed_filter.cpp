#include "filter/packed_filter.hpp"

#include <algorithm>
#include <utility>

namespace gyre::detail {
namespace {

// Pads the stages of neighbouring channels to one shape, with wires and silent sections. A stage that one
// lane needs in double is double for all, which costs none of them any accuracy.
std::vector<std::vector<Stage>> with_common_shape(std::vector<std::vector<Stage>> lanes) {
  std::vector<Plan::Stage> shape;
  for (const std::vector<Stage>& stages : lanes) {
    shape.resize(std::max(shape.size(), stages.size()));
    for (std::size_t i = 0; i < stages.size(); ++i) {
      shape[i] = {std::max(shape[i].sections, stages[i].bank.sections.size()),
                  std::max(shape[i].state, stages[i].state)};
    }
  }
  for (std::vector<Stage>& stages : lanes) {
    stages.resize(shape.size());
    for (std::size_t i = 0; i < shape.size(); ++i) {
      stages[i].bank.sections.resize(shape[i].sections, {{0, 0, 1, 0}, {0, 0}});
      stages[i].state = shape[i].state;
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
    : plans_(std::move(plans)),
      tiles_(plans_->plan().isa),
      lane_channels_(plans_->plan().lane_channels),
      shared_(plans_->entries().size() == 1) {
  const Isa isa = plans_->plan().isa;
  const std::size_t channels = plans_->channels();
  const auto stages_of = [&](std::size_t channel) -> const auto& {
    return plans_->entry(channel).realization.stages;
  };
  const std::size_t per_chain = shared_ ? round_up(lane_channels_, tiles_.width()) : tiles_.width();
  for (std::size_t first = 0; first < lane_channels_; first += per_chain) {
    std::vector<std::vector<Stage>> lanes;
    for (std::size_t c = first; c < (shared_ ? 1 : std::min(first + per_chain, lane_channels_)); ++c)
      lanes.push_back(stages_of(c));
    lanes_.push_back(lane_chain<T>(with_common_shape(std::move(lanes)), per_chain, isa));
  }
  for (std::size_t c = lane_channels_; c < channels; c += shared_ ? channels : 1) {
    times_.push_back(time_chain<T>(stages_of(c), shared_ ? channels - c : 1, isa));
  }
}

template <class T>
void PackedFilter<T>::run(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first) {
  const std::size_t lanes = std::min(in.channels(), lane_channels_ - std::min(first, lane_channels_));
  if (lanes == 0) return run_along_time(in, out, first);
  if (lanes == in.channels()) return run_lanes(in, out, first, {0, lanes, 0, in.frames()});
  // The two kinds of kernel take turns, while the frames that they share are still in the cache.
  const std::size_t rest = in.channels() - lanes;
  for (std::size_t frame = 0; frame < in.frames(); frame += kernels::time_chunk) {
    const std::size_t frames = std::min(kernels::time_chunk, in.frames() - frame);
    run_lanes(in, out, first, {0, lanes, frame, frames});
    run_along_time(in.slice_channels(lanes, rest).slice_frames(frame, frames),
                   out.slice_channels(lanes, rest).slice_frames(frame, frames), first + lanes);
  }
}

template <class T>
void PackedFilter<T>::run_region(std::size_t channel, Rows<const T> in, Rows<T> out, std::size_t channels,
                                 std::size_t frames, kernels::Upcoming<T> upcoming) {
  const std::size_t per_chain = shared_ ? channels : tiles_.width();
  auto chain = lanes_.begin() + static_cast<std::ptrdiff_t>(shared_ ? 0 : channel / per_chain);
  for (std::size_t done = 0; done < channels; done += per_chain, ++chain) {
    Rows<const T> from{in.data + done, in.stride};
    const Rows<T> to{out.data + done, out.stride};
    kernels::Upcoming<T> share;
    if (upcoming.in != nullptr) share = {upcoming.in + done * frames, upcoming.out + done * frames};
    chain->for_each([&](auto& pass) {
      pass.run(shared_ ? channel : 0, from, to, per_chain, frames, std::exchange(share, {}));
      from = read_only(to);
    });
  }
}

template <class T>
void PackedFilter<T>::run_lanes(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first,
                                const Region& all) {
  const std::size_t width = tiles_.width();
  const std::size_t frames = all.frames - all.frames % kernels::widest_vector;
  if (in.frame_stride() != 1 || out.frame_stride() != 1 || in.channel(0) == in.channel(in.channels() - 1) ||
      frames == 0) {
    return run_tiled(in, out, first, all);
  }
  for (std::size_t c = 0; c < all.channels; c += width) {
    Region rest{c, std::min(width, all.channels - c), all.frame, all.frames};
    LanePass<T, T>* pass = lanes_[shared_ ? 0 : (first + c) / width].only_native_pass();
    if (pass != nullptr && rest.channels == width) {
      pass->run_planar(shared_ ? first + c : 0, tiles_.channel_pointers(in, rest).data(),
                       tiles_.channel_pointers(out, rest).data(), frames);
      rest = {c, width, all.frame + frames, all.frames - frames};
    }
    if (rest.frames > 0) run_tiled(in, out, first, rest);
  }
}

template <class T>
void PackedFilter<T>::run_tiled(const BufferView<const T>& in, const BufferView<T>& out, std::size_t first,
                                const Region& all) {
  alignas(cache_line) typename Tiles<T>::template Tile<> tile;
  const auto packed = static_cast<std::ptrdiff_t>(in.channels());
  const bool streams = Tiles<T>::is_large(in) && in.frame_stride() == packed && out.frame_stride() == packed;
  tiles_.for_each_region(in, out, all, [&](const Region& region) {
    const std::size_t next = region.frame + region.frames;
    kernels::Upcoming<T> upcoming;
    if (streams && tiles_.is_direct(in, region) && tiles_.is_direct(out, region) &&
        next + region.frames <= in.frames()) {
      upcoming = {&in(0, next), &out(0, next)};
    }
    run_region(first + region.channel, tiles_.read(in, region, tile.data()),
               tiles_.target(out, region, tile.data()), tiles_.padded(region), region.frames, upcoming);
    tiles_.write(out, region, tile.data());
  });
}

template <class T>
void PackedFilter<T>::run_along_time(const BufferView<const T>& in, const BufferView<T>& out,
                                     std::size_t first) {
  // A line's gap keeps the rows in different cache sets.
  constexpr std::size_t spacing = kernels::time_chunk + cache_line / sizeof(T);
  alignas(cache_line) std::array<T, cache_line / sizeof(T) / 2 * spacing> rows;
  const std::size_t channels = in.channels();
  const bool direct = out.frame_stride() == 1;
  for (std::size_t frame = 0; frame < in.frames(); frame += kernels::time_chunk) {
    const std::size_t frames = std::min(kernels::time_chunk, in.frames() - frame);
    for (std::size_t c = 0; c < channels; ++c) {
      const std::size_t index = first + c - lane_channels_;
      const T* from = &in(c, frame);
      std::ptrdiff_t stride = in.frame_stride();
      T* to = direct ? &out(c, frame) : &rows[c * spacing];
      times_[shared_ ? 0 : index].for_each([&](auto& pass) {
        pass.run(shared_ ? index : 0, from, stride, to, frames);
        from = to;
        stride = 1;
      });
    }
    if (!direct) tiles_.write_rows(out, {0, channels, frame, frames}, rows.data(), spacing);
  }
}

template <class T>
template <class Self, class Visit>
void PackedFilter<T>::for_each_pass(Self& self, std::size_t channel, Visit visit) {
  const bool in_lane = channel < self.lane_channels_;
  const std::size_t index = in_lane ? channel : channel - self.lane_channels_;
  const std::size_t per_chain = self.shared_ ? max_channels : (in_lane ? self.tiles_.width() : 1);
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
bool PackedFilter<T>::is_finite() const {
  bool finite = true;
  const auto each = [&](const auto& pass) { finite = finite && pass.state.is_finite(); };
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
