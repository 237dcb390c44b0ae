#pragma once

// Which channels of two views start at the same address. Overlap in general is too dear to find, but this is
// the form in which hosts and mistakes bring it.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include <gyre/buffer_view.hpp>

namespace gyre::detail {

struct Sharing {
  bool with_input = false;        // An output is an input, of its own channel or another.
  bool crossed = false;           // An output is another channel's input, or another channel's output.
  bool over_other_input = false;  // The first of those.
};

template <class T>
[[gnu::always_inline, gnu::flatten]] inline std::uintptr_t start_of(const BufferView<T>& view,
                                                                    std::size_t channel) {
  return reinterpret_cast<std::uintptr_t>(view.channel(channel));
}

// Puts the outputs in a hash table on the stack, and looks up every channel. The most channels that there can
// be fill it eight times.
template <class In, class Out>
[[gnu::noinline]] Sharing sharing_by_table(const BufferView<In>& in, const BufferView<Out>& out) {
  constexpr std::size_t batch = 8192;
  std::array<std::uint16_t, 2 * batch> table;  // 0, or 1 more than a channel's place in the batch.
  const std::size_t channels = out.channels();
  const std::size_t size = std::min(table.size(), std::bit_ceil(4 * channels));
  Sharing found;
  for (std::size_t first = 0; first < channels; first += batch) {
    const auto slot_of = [&](std::uintptr_t start) -> std::uint16_t& {
      constexpr std::uint64_t odd = 0x9E3779B97F4A7C15U;
      std::size_t slot = (std::rotl(start * odd, 32) * odd >> 48U) & (size - 1);
      while (table[slot] != 0 && start_of(out, first + table[slot] - 1) != start)
        slot = (slot + 1) & (size - 1);
      return table[slot];
    };
    std::fill_n(table.begin(), size, 0);
    for (std::size_t c = first; c < channels; ++c) {
      std::uint16_t& slot = slot_of(start_of(out, c));
      found.crossed |= slot != 0;
      if (slot != 0 &&
          (start_of(in, c) == start_of(out, c) || start_of(in, first + slot - 1) == start_of(out, c)))
        return {true, true, true};
      if (c < first + batch) slot = static_cast<std::uint16_t>(c - first + 1);
    }
    for (std::size_t c = 0; c < channels; ++c) {
      if (start_of(in, c) == start_of(out, c)) {
        found.with_input = true;
      } else if (slot_of(start_of(in, c)) != 0) {
        return {true, true, true};
      }
    }
  }
  return found;
}

// Most buffers lie in order, in place or one clear of the other, and need no table.
template <class In, class Out>
[[gnu::noinline]] Sharing sharing_of_many(const BufferView<In>& in, const BufferView<Out>& out) {
  const std::size_t last = out.channels() - 1;
  const bool rising = start_of(out, 0) < start_of(out, last);
  const std::uintptr_t low = start_of(out, rising ? 0 : last);
  const std::uintptr_t high = start_of(out, rising ? last : 0);
  if (!in.has_channel_pointers() && !out.has_channel_pointers()) {
    const std::uintptr_t first_in = start_of(in, 0);
    const std::uintptr_t last_in = start_of(in, last);
    if (first_in == start_of(out, 0) && last_in == start_of(out, last)) return {.with_input = true};
    if (std::max(first_in, last_in) < low || std::min(first_in, last_in) > high) return {};
  }
  Sharing found;
  std::uintptr_t before = rising ? 0 : ~std::uintptr_t{0};
  for (std::size_t c = 0; c <= last; ++c) {
    const std::uintptr_t from = start_of(in, c);
    const std::uintptr_t to = start_of(out, c);
    if ((rising ? to <= before : to >= before) || (from != to && from >= low && from <= high))
      return sharing_by_table(in, out);
    found.with_input |= from == to;
    before = to;
  }
  return found;
}

// For views of one shape, which hold samples. The output's channel stride is not 0, unless it has pointers.
template <class In, class Out>
[[gnu::always_inline]] inline Sharing sharing_of(const BufferView<In>& in, const BufferView<Out>& out) {
  if (out.channels() > 2) return sharing_of_many(in, out);
  const bool first_in_place = start_of(in, 0) == start_of(out, 0);
  if (out.channels() == 1) return {.with_input = first_in_place};
  if (start_of(in, 0) == start_of(out, 1) || start_of(in, 1) == start_of(out, 0)) return {true, true, true};
  return {first_in_place || start_of(in, 1) == start_of(out, 1), start_of(out, 0) == start_of(out, 1)};
}

}  // namespace gyre::detail
