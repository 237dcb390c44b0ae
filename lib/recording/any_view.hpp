#pragma once

#include <cstdint>
#include <span>
#include <type_traits>
#include <variant>

#include "buffers/route.hpp"

namespace gyre::detail {

// A view of samples that are T or std::int16_t, or in an input float. Only the walker cares which, so the
// rest is compiled once.
template <class T>
class AnyView {
 public:
  using Real = std::remove_const_t<T>;

  AnyView() = default;
  template <class Sample>
  explicit AnyView(const BufferView<Sample>& view) : view_(BufferView<Like<Sample>>(view)) {}

  bool is_real() const { return view_.index() == 0; }
  const BufferView<T>& real() const { return *std::get_if<0>(&view_); }

  template <class Visit>
  auto visit(Visit visit) const {
    return std::visit(visit, view_);
  }

  std::size_t channels() const {
    return visit([](const auto& view) { return view.channels(); });
  }
  std::size_t frames() const {
    return visit([](const auto& view) { return view.frames(); });
  }

  // Whether each channel lies apart from the others, so that nothing is lost by visiting them in turn.
  bool is_planar() const {
    return visit([](const auto& view) { return view.frame_stride() == 1; });
  }

  Real at(std::size_t channel, std::size_t frame) const {
    return visit([&](const auto& view) { return value_of(view(channel, frame)); });
  }

  // Of the channels from `channel` on.
  void read_frame(std::size_t frame, std::size_t channel, std::span<Real> to) const {
    visit([&](auto view) {
      for (std::size_t c = 0; c < to.size(); ++c) to[c] = value_of(view(channel + c, frame));
    });
  }

  AnyView part(const Region& region) const {
    return visit([&](const auto& view) { return AnyView(slice(view, region)); });
  }
  AnyView part(std::size_t frame, std::size_t frames) const { return part({0, channels(), frame, frames}); }

 private:
  template <class Sample>
  using Like = std::conditional_t<std::is_const_v<T>, const Sample, Sample>;

  template <class Sample>
  static Real value_of(Sample sample) {
    return std::is_integral_v<Sample> ? static_cast<Real>(sample) / 32768 : static_cast<Real>(sample);
  }

  std::conditional_t<std::is_same_v<T, const double>,
                     std::variant<BufferView<T>, BufferView<Like<std::int16_t>>, BufferView<const float>>,
                     std::variant<BufferView<T>, BufferView<Like<std::int16_t>>>>
      view_;
};

}  // namespace gyre::detail
