#pragma once

#include "recording/any_view.hpp"

namespace gyre::detail {

// Where the output of some frames goes: all of them, or those at a pace. With no channels, nowhere.
template <class T>
class Target {
 public:
  Target() = default;
  explicit Target(const BufferView<T>& view) : kept_(view), frames_(view.frames()) {}
  Target(const AnyView<T>& kept, const Pace& pace, std::size_t frames)
      : kept_(kept), pace_(pace), frames_(frames) {}

  const AnyView<T>& kept() const { return kept_; }
  const Pace& pace() const { return pace_; }
  std::size_t channels() const { return kept_.channels(); }
  // Those that are dropped too.
  std::size_t frames() const { return frames_; }
  bool is_planar() const { return kept_.is_planar(); }
  // Whether it can hold the forward pass's output until the backward pass.
  bool holds_a_pass() const { return kept_.is_real() && pace_.every == 1; }

  Target part(const Region& region) const {
    if (channels() == 0) return {};
    return {kept_.part(Route{{0, channels(), 0, frames_}}.locate(region, pace_)), pace_.from(region.frame),
            region.frames};
  }
  Target part(std::size_t frame, std::size_t frames) const { return part({0, channels(), frame, frames}); }

 private:
  AnyView<T> kept_;
  Pace pace_;
  std::size_t frames_ = 0;
};

}  // namespace gyre::detail
