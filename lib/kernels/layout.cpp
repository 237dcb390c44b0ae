#include "kernels/layout.hpp"

#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// A last few frames are cheaper to copy one by one than to transpose.
template <class T>
void from_planar(const T* const* channels, T* tile, size_t frames) {
  constexpr size_t w = width<T>;
  size_t frame = 0;
  for (; frame + w <= frames; frame += w) square_from_planar(opaque(channels), frame, tile + frame * w);
  if (frames >= w && frames - frame > 2)
    return square_from_planar(channels, frames - w, tile + (frames - w) * w);
  for (; frame < frames; ++frame) {
    for (size_t c = 0; c < w; ++c) tile[frame * w + c] = channels[c][frame];
  }
}

template <class T>
void to_planar(const T* tile, T* const* channels, size_t frames) {
  constexpr size_t w = width<T>;
  size_t frame = 0;
  for (; frame + w <= frames; frame += w) square_to_planar(tile + frame * w, opaque(channels), frame);
  if (frames >= w && frames - frame > 2)
    return square_to_planar(tile + (frames - w) * w, channels, frames - w);
  for (; frame < frames; ++frame) {
    for (size_t c = 0; c < w; ++c) channels[c][frame] = tile[frame * w + c];
  }
}

template <class T>
void pad(Rows<const T> from, size_t channels, T* tile, size_t frames) {
  for (size_t f = 0; f < frames; ++f)
    store(tile + f * width<T>, load_first(row_at(from.data, f, from.stride), channels));
}

// Two moves that may overlap. A masked store would take many times as long on AMD's cores, and would hold up
// loads of the samples beside it on Intel's.
template <class T, size_t Half = (width<T> + 1) / 2>
void trim(const T* tile, size_t channels, Rows<T> to, size_t frames) {
  if constexpr (Half > 1) {
    if (channels < Half) return trim<T, Half / 2>(tile, channels, to, frames);
  }
  using Part [[gnu::vector_size(Half * sizeof(T))]] = T;
  const auto move = [](const T* from, T* into) __attribute__((always_inline)) {
    Part part;
    __builtin_memcpy(&part, from, sizeof part);
    __builtin_memcpy(into, &part, sizeof part);
  };
  const size_t rest = channels - Half;
#pragma GCC unroll 4
  for (size_t f = 0; f < frames; ++f) {
    T* const row = row_at(to.data, f, to.stride);
    move(tile + f * width<T>, row);
    move(tile + f * width<T> + rest, row + rest);
  }
}

template <class T>
void spread(const T* from, ptrdiff_t stride, size_t channels, T* tile, size_t frames) {
  T lanes[width<T>];
  for (size_t c = 0; c < width<T>; ++c) lanes[c] = c < channels ? 1 : 0;
  const auto used = load(lanes) > splat(T{0});
  for (size_t f = 0; f < frames; ++f)
    store(tile + f * width<T>, select(used, splat(*row_at(from, f, stride)), splat(T{0})));
}

// One vector of each of C channels becomes C interleaved vectors. An even C halves the problem for one
// shuffle a vector; an odd one takes C - 1.
template <size_t C, class T>
GYRE_INLINE void weave(const T* from, size_t spacing, Vec<T>* woven) {
  constexpr size_t w = width<T>;
  if constexpr (C % 2 == 0) {
    Vec<T> even[C / 2];
    Vec<T> odd[C / 2];
    weave<C / 2>(from, 2 * spacing, even);
    weave<C / 2>(from + spacing, 2 * spacing, odd);
    GYRE_UNROLLED_FOR (size_t k = 0; k < C / 2; ++k) {
      woven[2 * k] = zip<T, 0>(even[k], odd[k]);
      woven[2 * k + 1] = zip<T, 1>(even[k], odd[k]);
    }
  } else {
    for_each_index<C>([&]<size_t K>(std::integral_constant<size_t, K>) __attribute__((always_inline)) {
      woven[K] = load(from);
      for_each_index<C - 1>([&]<size_t Done>(
          std::integral_constant<size_t, Done>) __attribute__((always_inline)) {
        woven[K] = shuffle<T>(woven[K], load(from + (Done + 1) * spacing), [](size_t lane) {
          const size_t frame = (K * w + lane) / C;
          if ((K * w + lane) % C == Done + 1) return w + frame;
          return Done == 0 ? frame : lane;
        });
      });
    });
  }
}

template <class T, size_t C = 2>
void interleave(const T* from, size_t spacing, size_t channels, T* to, size_t frames) {
  constexpr size_t w = width<T>;
  if constexpr (C <= most_time_channels(w)) {
    if (channels != C) return interleave<T, C + 1>(from, spacing, channels, to, frames);
    size_t frame = 0;
    for (; frame + w <= frames; frame += w) {
      Vec<T> woven[C];
      weave<C>(from + frame, spacing, woven);
      GYRE_UNROLLED_FOR (size_t k = 0; k < C; ++k) store(to + frame * C + k * w, woven[k]);
    }
    for (; frame < frames; ++frame) {
      for (size_t c = 0; c < C; ++c) to[frame * C + c] = from[c * spacing + frame];
    }
  }
}

}  // namespace
}  // namespace GYRE_TARGET

template <class T>
template <Isa isa>
LayoutKernel<T> LayoutKernel<T>::on() {
  namespace here = GYRE_TARGET;
  return {here::width<T>, here::from_planar<T>, here::to_planar<T>, here::pad<T>,
          here::trim<T>,  here::spread<T>,      here::interleave<T>};
}

template LayoutKernel<float> LayoutKernel<float>::on<GYRE_TARGET::target>();
template LayoutKernel<double> LayoutKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
