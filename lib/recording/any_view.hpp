#pragma once

#include <cstdint>
#include <span>
#include <type_traits>

#include "buffers/route.hpp"

namespace gyre::detail {

// A view of samples that are T or std::int16_t. Only the walker cares which, so the rest is compiled once.
template <class T>
class AnyView {
 public:
  using Integer = std::conditional_t<std::is_const_v<T>, const std::int16_t, std::int16_t>;

  AnyView() = default;
  explicit AnyView(const BufferView<T>& view) : real_(view) {}
  explicit AnyView(const BufferView<Integer>& view) : integers_(view) {}

  bool is_real() const { return integers_.channels() == 0; }
  const BufferView<T>& real() const { return real_; }

  template <class Visit>
  auto visit(Visit visit) const {
    return is_real() ? visit(real_) : visit(integers_);
  }

  std::size_t channels() const { return real_.channels() + integers_.channels(); }
  std::size_t frames() const { return real_.frames() + integers_.frames(); }

  // Whether each channel lies apart from the others, so that nothing is lost by visiting them in turn.
  bool is_planar() const { return (is_real() ? real_.frame_stride() : integers_.frame_stride()) == 1; }

  std::remove_const_t<T> at(std::size_t channel, std::size_t frame) const {
    return is_real() ? real_(channel, frame) : static_cast<T>(integers_(channel, frame)) / 32768;
  }

  // Of the channels from `channel` on.
  void read_frame(std::size_t frame, std::size_t channel, std::span<std::remove_const_t<T>> to) const {
    const T scale = is_real() ? 1 : T{1} / 32768;
    visit([&](auto view) {
      for (std::size_t c = 0; c < to.size(); ++c) to[c] = scale * static_cast<T>(view(channel + c, frame));
    });
  }

  AnyView part(const Region& region) const {
    return visit([&](const auto& view) { return AnyView(slice(view, region)); });
  }
  AnyView part(std::size_t frame, std::size_t frames) const { return part({0, channels(), frame, frames}); }

 private:
  BufferView<T> real_;
  BufferView<Integer> integers_;
};

}  // namespace gyre::detail
