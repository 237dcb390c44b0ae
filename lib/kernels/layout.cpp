// A transpose moves 128-bit pieces with loads and stores and shuffles only within them: two shuffles a vector
// for float, whatever the width.
#include "kernels/layout.hpp"

#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// Squares is how many pieces of each channel move at once. A whole vector's worth uses up each cache line
// before the next channel, perhaps a power of two away, can evict it.
template <size_t Squares, class T>
GYRE_INLINE size_t squares_from_planar(const T* const* channels, Rows<T> to, size_t frame, size_t frames) {
  constexpr size_t p = piece<T>;
  for (; frame + Squares * p <= frames; frame += Squares * p) {
    Vec<T> square[Squares][p];
    GYRE_UNROLL for (size_t row = 0; row < p; ++row) {
      GYRE_UNROLL for (size_t s = 0; s < Squares; ++s) square[s][row] = load_pieces(channels + row, frame + s * p);
    }
    GYRE_UNROLL for (size_t s = 0; s < Squares; ++s) {
      transpose_pieces<T>(square[s]);
      GYRE_UNROLL for (size_t row = 0; row < p; ++row) store(row_at(to.data, frame + s * p + row, to.stride), square[s][row]);
    }
  }
  return frame;
}

template <size_t Squares, class T>
GYRE_INLINE size_t squares_to_planar(Rows<const T> from, T* const* channels, size_t frame, size_t frames) {
  constexpr size_t p = piece<T>;
  for (; frame + Squares * p <= frames; frame += Squares * p) {
    Vec<T> square[Squares][p];
    GYRE_UNROLL for (size_t s = 0; s < Squares; ++s) {
      GYRE_UNROLL for (size_t row = 0; row < p; ++row) square[s][row] = load(row_at(from.data, frame + s * p + row, from.stride));
      transpose_pieces<T>(square[s]);
    }
    GYRE_UNROLL for (size_t row = 0; row < p; ++row) {
      GYRE_UNROLL for (size_t s = 0; s < Squares; ++s) store_pieces(channels + row, frame + s * p, square[s][row]);
    }
  }
  return frame;
}

template <class T>
void from_planar(const T* const* channels, Rows<T> to, size_t frames) {
  size_t frame = squares_from_planar<width<T> / piece<T>>(channels, to, 0, frames);
  for (frame = squares_from_planar<1>(channels, to, frame, frames); frame < frames; ++frame) {
    for (size_t c = 0; c < width<T>; ++c) row_at(to.data, frame, to.stride)[c] = channels[c][frame];
  }
}

template <class T>
void to_planar(Rows<const T> from, T* const* channels, size_t frames) {
  size_t frame = squares_to_planar<width<T> / piece<T>>(from, channels, 0, frames);
  for (frame = squares_to_planar<1>(from, channels, frame, frames); frame < frames; ++frame) {
    for (size_t c = 0; c < width<T>; ++c) channels[c][frame] = row_at(from.data, frame, from.stride)[c];
  }
}

template <class T>
void pad(Rows<const T> from, size_t channels, Rows<T> to, size_t frames) {
  for (size_t f = 0; f < frames; ++f) store(row_at(to.data, f, to.stride), load_first(row_at(from.data, f, from.stride), channels));
}

template <class T>
void trim(Rows<const T> from, size_t channels, Rows<T> to, size_t frames) {
  for (size_t f = 0; f < frames; ++f) store_first(row_at(to.data, f, to.stride), channels, load(row_at(from.data, f, from.stride)));
}

// One vector of each of C channels becomes C interleaved vectors. An even C halves the problem for one shuffle a
// vector; an odd one takes C - 1.
template <size_t C, class T>
GYRE_INLINE void weave(const T* from, size_t spacing, Vec<T>* woven) {
  constexpr size_t w = width<T>;
  if constexpr (C % 2 == 0) {
    Vec<T> even[C / 2];
    Vec<T> odd[C / 2];
    weave<C / 2>(from, 2 * spacing, even);
    weave<C / 2>(from + spacing, 2 * spacing, odd);
    GYRE_UNROLL for (size_t k = 0; k < C / 2; ++k) {
      woven[2 * k] = zip<T, 0>(even[k], odd[k]);
      woven[2 * k + 1] = zip<T, 1>(even[k], odd[k]);
    }
  } else {
    for_each_index<C>([&]<size_t K>(std::integral_constant<size_t, K>) __attribute__((always_inline)) {
      woven[K] = load(from);
      for_each_index<C - 1>([&]<size_t Done>(std::integral_constant<size_t, Done>) __attribute__((always_inline)) {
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
  if constexpr (C <= w / 2) {
    if (channels != C) return interleave<T, C + 1>(from, spacing, channels, to, frames);
    size_t frame = 0;
    for (; frame + w <= frames; frame += w) {
      Vec<T> woven[C];
      weave<C>(from + frame, spacing, woven);
      GYRE_UNROLL for (size_t k = 0; k < C; ++k) store(to + frame * C + k * w, woven[k]);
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
  return {here::width<T>, here::from_planar<T>, here::to_planar<T>, here::pad<T>, here::trim<T>, here::interleave<T>};
}

template LayoutKernel<float> LayoutKernel<float>::on<GYRE_TARGET::target>();
template LayoutKernel<double> LayoutKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
