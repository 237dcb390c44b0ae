#pragma once

#include <string_view>
#include <type_traits>
#include <utility>

#include <gyre/buffer_view.hpp>

#include "base/checks.hpp"

namespace gyre::detail {

template <class T>
[[gnu::always_inline]] inline void require_view(std::string_view name, const BufferView<T>& view,
                                                std::size_t channels, std::size_t frames) {
  if (view.channels() != channels)
    refuse(name, " has ", view.channels(), " channels; it must have ", channels);
  if (view.frames() != frames)
    refuse(name, " has ", view.frames(), " frames; it must have ", frames, ", as the others do");
  if (frames == 0) return;
  const auto require_memory = [&](std::size_t channel) __attribute__((always_inline)) {
    if (view.channel(channel) == nullptr)
      refuse("channel ", std::size_t{channel}, " of ", name, " is a null pointer; give it memory");
  };
  require_memory(0);
  for (std::size_t c = 1; view.has_channel_pointers() && c < channels; ++c) require_memory(c);
  if constexpr (!std::is_const_v<T>) {
    const bool channels_collide = channels > 1 && !view.has_channel_pointers() && view.channel_stride() == 0;
    if (channels_collide || (frames > 1 && view.frame_stride() == 0)) {
      refuse(name,
             " has a stride of 0, so its samples would overwrite each other; only an input may have one");
    }
  }
}

template <class T>
bool is_given(const BufferView<T>& view) {
  return view.channels() != 0;
}

// Optional inputs, by name.
template <class T>
void require_streams(std::initializer_list<std::pair<std::string_view, const BufferView<const T>*>> streams,
                     std::size_t channels, std::size_t frames) {
  for (const auto& [name, view] : streams) {
    if (is_given(*view)) require_view(name, *view, channels, frames);
  }
}

template <class In, class Out>
[[gnu::always_inline]] inline void require_views(const BufferView<const In>& in, const BufferView<Out>& out,
                                                 std::size_t channels) {
  require_view("the input", in, channels, in.frames());
  require_view("the output", out, channels, in.frames());
  // Overlap in general is too dear to find, but this is the form in which it happens by mistake.
  if (in.frames() == 0 || static_cast<const void*>(in.channel(0)) != out.channel(0)) return;
  if (static_cast<const void*>(&in(channels - 1, 0)) != &out(channels - 1, 0) ||
      static_cast<const void*>(&in(0, in.frames() - 1)) != &out(0, in.frames() - 1)) {
    refuse("the input and the output are the same memory in different layouts; give the output its own");
  }
}

}  // namespace gyre::detail
