#pragma once

#include <string_view>
#include <type_traits>
#include <utility>

#include <gyre/buffer_view.hpp>

#include "base/checks.hpp"
#include "buffers/sharing.hpp"
#include "buffers/staging.hpp"

namespace gyre::detail {

template <class T>
[[gnu::always_inline, gnu::flatten]] inline void require_view(std::string_view view_name,
                                                              const BufferView<T>& view, std::size_t channels,
                                                              std::size_t frames) {
  // A refusal takes references, and only a copy of its own keeps the rest out of memory.
  const auto name = [view_name] { return view_name; };
  if (view.channels() != channels)
    refuse(name(), " has ", view.channels(), " channels; it must have ", std::size_t{channels});
  if (view.frames() != frames)
    refuse(name(), " has ", view.frames(), " frames; it must have ", std::size_t{frames},
           ", as the others do");
  if (frames == 0) return;
  const auto require_memory = [&](std::size_t channel) __attribute__((always_inline, flatten)) {
    if (!view.has_memory(channel))
      refuse("channel ", std::size_t{channel}, " of ", name(), " is a null pointer; give it memory");
  };
  require_memory(0);
  for (std::size_t c = 1; view.has_channel_pointers() && c < channels; ++c) require_memory(c);
  if constexpr (!std::is_const_v<T>) {
    const bool channels_collide = channels > 1 && !view.has_channel_pointers() && view.channel_stride() == 0;
    if (channels_collide || (frames > 1 && view.frame_stride() == 0)) {
      refuse(name(),
             " has a stride of 0, so its samples would overwrite each other; only an input may have one");
    }
  }
}

template <class T>
void require_steady_start(const BufferView<const T>& in, std::size_t channels) {
  require_view("the input", in, channels, in.frames());
  if (in.frames() == 0) refuse("the input has 0 frames; a steady start needs the first");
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

// As when short planar channels are packed into the memory of long ones.
template <class In, class Out>
[[gnu::noinline]] bool starts_within_a_channel(const BufferView<In>& in, const BufferView<Out>& out,
                                               bool skips_in_place = false) {
  const std::ptrdiff_t step = in.frame_stride() * std::ptrdiff_t{sizeof(In)};
  if (step == 0 || in.frames() == 0) return false;
  const auto reach = static_cast<std::uintptr_t>(std::abs(step)) * (in.frames() - 1);
  std::uintptr_t low = start_of(in, 0);
  std::uintptr_t high = low;
  for (std::size_t k = 1; k < in.channels(); ++k) {
    low = std::min(low, start_of(in, k));
    high = std::max(high, start_of(in, k));
  }
  for (std::size_t c = 0; c < out.channels(); ++c) {
    const std::uintptr_t start = start_of(out, c);
    if ((skips_in_place && start == start_of(in, c)) || start + reach < low || start > high + reach) continue;
    for (std::size_t k = 0; k < in.channels(); ++k) {
      const std::uintptr_t ahead = step > 0 ? start - start_of(in, k) : start_of(in, k) - start;
      if (ahead != 0 && ahead <= reach && static_cast<std::ptrdiff_t>(ahead) % step == 0) return true;
    }
  }
  return false;
}

// For views that share memory. Frame f of the output must then overwrite no input but that of frame f.
template <class In, class Out>
[[gnu::always_inline]] inline bool layouts_differ(const BufferView<const In>& in,
                                                  const BufferView<Out>& out) {
  const auto differ = [](std::ptrdiff_t from, std::ptrdiff_t to) {
    return from * std::ptrdiff_t{sizeof(In)} != to * std::ptrdiff_t{sizeof(Out)};
  };
  if (differ(in.frame_stride(), out.frame_stride()) && in.frames() > 1) return true;
  if (in.channel_stride() == 0 || out.channel_stride() == 0 || in.channels() == 1 ||
      start_of(in, 0) != start_of(out, 0))
    return false;
  // If one stride is a multiple of the other, any two channels coincide or miss each other. Equal ones, the
  // usual case, are spared the division.
  const std::ptrdiff_t from = in.channel_stride() * std::ptrdiff_t{sizeof(In)};
  const std::ptrdiff_t to = out.channel_stride() * std::ptrdiff_t{sizeof(Out)};
  return from != to && from % to != 0 && to % from != 0 &&
         (sizeof(In) != sizeof(Out) || starts_within_a_channel(in, out) || starts_within_a_channel(out, in));
}

// For views of the same channels. Refuses sharing that no order of writing would mend.
template <class In, class Out>
[[gnu::always_inline]] inline Sharing checked_sharing(std::string_view name, const BufferView<const In>& in,
                                                      const BufferView<Out>& out) {
  if (out.frames() == 0) return {};
  const Sharing sharing = sharing_of(in, out);
  if (sharing.with_input && layouts_differ(in, out))
    refuse(std::string_view{name},
           " and the output are the same memory in different layouts; give the output its own");
  return sharing;
}

// The same for an output at another rate.
template <class In, class Out>
Sharing checked_sharing_across_rates(const BufferView<const In>& in, const BufferView<Out>& out) {
  const Sharing sharing = checked_sharing("the input", in, out);
  if (sharing.with_input && in.frames() != out.frames() && starts_within_a_channel(in, out, true))
    refuse(
        "a channel of the output starts part-way through one of the input; start each at its own input's "
        "start, or give the output its own memory");
  return sharing;
}

// Whether the output, of the same shape, needs write_staged().
template <class In, class Out>
[[gnu::always_inline]] inline bool needs_staging(std::string_view name, const BufferView<const In>& in,
                                                 const BufferView<Out>& out) {
  const Sharing sharing = checked_sharing(name, in, out);
  if (sharing.crossed && out.channels() > most_staged_channels) {
    // Outputs that only share a place to be thrown away in harm no other channel.
    if (!sharing.over_other_input) return false;
    refuse("a channel of the output is also another channel of it or of ", std::string_view{name},
           ", which needs at most ", std::size_t{most_staged_channels},
           " channels; give the output its own memory");
  }
  return sharing.crossed;
}

// For a caller that can write_staged(). Returns whether it must.
template <class In, class Out>
[[nodiscard, gnu::always_inline]] inline bool require_views_or_staging(const BufferView<const In>& in,
                                                                       const BufferView<Out>& out,
                                                                       std::size_t channels) {
  require_view("the input", in, channels, in.frames());
  require_view("the output", out, channels, in.frames());
  return needs_staging("the input", in, out);
}

[[noreturn]] inline void refuse_crossed_output() {
  refuse(
      "a channel of the output is also another channel of it or of the input; give it its own memory, or "
      "its own input's");
}

// Each channel is in place, or has an output of its own.
template <class In, class Out>
[[gnu::always_inline]] inline void require_views(const BufferView<const In>& in, const BufferView<Out>& out,
                                                 std::size_t channels) {
  require_view("the input", in, channels, in.frames());
  require_view("the output", out, channels, in.frames());
  if (checked_sharing("the input", in, out).crossed) refuse_crossed_output();
}

// For an output that holds only some of the input's frames.
template <class T>
void require_kept_frames(const BufferView<T>& out, std::size_t channels, const Pace& pace,
                         std::size_t input_frames) {
  const std::size_t frames = pace.frames_before(input_frames);
  if (pace.every > 1 && out.frames() != frames) {
    refuse("the output has ", out.frames(), " frames; it must have ", frames, ", which is one in ",
           pace.every, " of the input's ", input_frames);
  }
  require_view("the output", out, channels, frames);
}

}  // namespace gyre::detail
