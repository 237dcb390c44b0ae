#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "filter/packed_filter.hpp"

namespace gyre::detail {

// Where a channel enters or leaves a gap: just before `frame`.
struct GapEdge {
  std::size_t frame;
  std::size_t channel;
  bool leaves_gap;
  // Whether the state must be that of this very frame. A lane is strictly causal, and may run on into a gap.
  bool pauses;
  // The gap begins with an infinity, whose output would be infinite or NaN by chance unless the state is NaN.
  bool spoils = false;
  // For the end of a stretch in zero phase: its padding, and where the backward pass's first state is kept.
  std::size_t padding = 0;
  std::size_t turn = 0;
};

// A job that runs a PackedFilter, and stops it at each edge so that its owner can see to that channel's
// state. Only that channel's vector stops. Within a gap, a channel computes NaN at full speed.
template <class T, class Owner>
class PausingFilter final : public Job<T> {
 public:
  PausingFilter(PackedFilter<T>& filter, std::size_t width, Owner& owner)
      : Job<T>(filter.shape()),
        filter_(filter),
        width_(width),
        owner_(owner),
        queues_(filter.plans().channels()) {
    // At an edge, the owner reads the samples that follow.
    this->allow_spilling(false);
  }

  bool takes_lane(std::size_t channel) const { return channel < this->shape().lane_channels; }

  // In the order of time.
  void add(const GapEdge& edge) {
    queues_[takes_lane(edge.channel) ? edge.channel & ~(width_ - 1) : edge.channel].edges.push_back(edge);
    ++waiting_;
  }

  // Forgets all edges. The next are of these channels.
  void begin(const Region& region) {
    in_use_ = std::span(queues_).subspan(region.channel, region.channels);
    for (Queue& queue : in_use_) {
      queue.edges.clear();
      queue.met = 0;
    }
    waiting_ = 0;
  }

  void forget_those_met() {
    for (Queue& queue : in_use_) {
      queue.edges.erase(queue.edges.begin(), queue.edges.begin() + static_cast<std::ptrdiff_t>(queue.met));
      queue.met = 0;
    }
  }

  // Those after the last frame.
  void meet_the_rest() {
    for (Queue& queue : in_use_) {
      while (queue.met < queue.edges.size()) meet_next(queue);
    }
  }

  // Readies the same edges for the way back over so many frames.
  void turn_round(std::size_t frames) {
    for (Queue& queue : in_use_) {
      std::ranges::reverse(queue.edges);
      for (GapEdge& edge : queue.edges) {
        edge.frame = frames - edge.frame;
        edge.leaves_gap = !edge.leaves_gap;
        edge.pauses = edge.leaves_gap || !takes_lane(edge.channel);
      }
      waiting_ += std::exchange(queue.met, 0);
    }
  }

  void on_vectors(const Piece<T>& piece) override {
    const Region& all = piece.region;
    std::size_t done = 0;
    const auto run_until = [&](std::size_t end) {
      if (end > done) filter_.on_vectors(part_of(piece, {done, end - done, 0, all.frames}));
    };
    for (std::size_t c = 0; c < all.channels && waiting_ > 0; c += width_) {
      if (!has_edge(queues_[all.channel + c], all)) continue;
      run_until(c);
      done = std::min(c + width_, all.channels);
      between_edges(queues_[all.channel + c], all, [&](std::size_t frame, std::size_t frames) {
        filter_.on_vectors(part_of(piece, {c, done - c, frame, frames}));
      });
    }
    run_until(all.channels);
  }

  void on_channel(const Piece<T>& piece) override {
    between_edges(queues_[piece.region.channel], piece.region, [&](std::size_t frame, std::size_t frames) {
      filter_.on_channel(part_of(piece, {0, 1, frame, frames}));
    });
  }

  bool on_planar_vector(const Region& region, const kernels::PlanarVector<T>& samples) override {
    return !has_edge(queues_[region.channel], region) && filter_.on_planar_vector(region, samples);
  }

  bool on_integer_vectors(const Region& region, const kernels::IntegerVectors& samples,
                          std::size_t& clipped) override {
    for (std::size_t c = 0; c < region.channels && waiting_ > 0; c += width_) {
      if (has_edge(queues_[region.channel + c], region)) return false;
    }
    return filter_.on_integer_vectors(region, samples, clipped);
  }

 private:
  // The edges of one vector, or of one channel that runs along time.
  struct Queue {
    std::vector<GapEdge> edges;
    std::size_t met = 0;
  };

  static bool has_edge(const Queue& queue, const Region& region) {
    return queue.met < queue.edges.size() && queue.edges[queue.met].frame < region.frame + region.frames;
  }

  void meet_next(Queue& queue) {
    --waiting_;
    owner_.meet(queue.edges[queue.met++]);
  }

  template <class Run>
  void between_edges(Queue& queue, const Region& region, Run run) {
    std::size_t done = 0;
    for (; has_edge(queue, region); meet_next(queue)) {
      const GapEdge& edge = queue.edges[queue.met];
      const std::size_t reached = edge.frame - region.frame;
      if (!edge.pauses || reached == done) continue;
      run(done, reached - done);
      done = reached;
    }
    run(done, region.frames - done);
  }

  // `part` counts from the piece's own corner.
  Piece<T> part_of(const Piece<T>& whole, const Region& part) const {
    Piece<T> piece = whole;
    const auto frame = static_cast<std::ptrdiff_t>(part.frame);
    piece.region = {whole.region.channel + part.channel, part.channels, whole.region.frame + part.frame,
                    part.frames};
    piece.in.data += frame * piece.in.stride + static_cast<std::ptrdiff_t>(part.channel);
    piece.out.data += frame * piece.out.stride + static_cast<std::ptrdiff_t>(part.channel);
    const std::size_t lanes = takes_lane(whole.region.channel) ? width_ : 1;
    piece.upcoming = whole.upcoming.after(part.channel * whole.region.frames + part.frame * lanes);
    return piece;
  }

  PackedFilter<T>& filter_;
  std::size_t width_;
  Owner& owner_;
  std::vector<Queue> queues_;  // At the index of their first channel.
  std::span<Queue> in_use_;
  std::size_t waiting_ = 0;
};

}  // namespace gyre::detail
