#include "kernels/mixing.hpp"

#include "kernels/scan.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

template <class T>
void combine(T a, const T* x, T b, const T* y, T* out, size_t count) {
  for_each_vector<T>(count, [&](size_t /*first*/, size_t /*lanes*/, auto read, auto write) {
    write(out, madd(splat(a), read(x), splat(b) * read(y)));
  });
}

template <class T>
T dot(const T* x, const T* y, size_t count) {
  constexpr size_t w = width<T>;
  Vec<T> sums[4] = {splat(T{0}), splat(T{0}), splat(T{0}), splat(T{0})};
  for (; count >= 4 * w; count -= 4 * w, x += 4 * w, y += 4 * w) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < 4; ++k) sums[k] = madd(load(x + k * w), load(y + k * w), sums[k]);
  }
  for_each_vector<T>(count, [&](size_t /*first*/, size_t /*lanes*/, auto read, auto /*write*/) {
    sums[0] = madd(read(x), read(y), sums[0]);
  });
  return lane_of<T>(sum_of_lanes<T>((sums[0] + sums[1]) + (sums[2] + sums[3])), 0);
}

template <class T>
void reflect_frames(const T* axis, T sign, Rows<const T> in, Rows<T> out, size_t channels, size_t frames) {
  for (size_t f = 0; f < frames; ++f) {
    const T* x = row_at(in.data, f, in.stride);
    T* y = row_at(out.data, f, out.stride);
    Vec<T> sum = splat(T{0});
    for_each_vector<T>(channels, [&](size_t /*first*/, size_t /*lanes*/, auto read, auto /*write*/) {
      sum = madd(read(axis), read(x), sum);
    });
    const Vec<T> along = sum_of_lanes<T>(sum);
    for_each_vector<T>(channels, [&](size_t /*first*/, size_t /*lanes*/, auto read, auto write) {
      write(y, splat(sign) * madd(read(axis), along, -read(x)));
    });
  }
}

template <class T>
void sum_lanes(const T* tile, const T* gains, size_t lanes, T* sums, size_t frames) {
  constexpr size_t w = width<T>;
  const Vec<T> weights = load_first(gains, lanes);
  for_each_vector<T>(
      frames, [&](size_t first, size_t count, auto /*read*/, auto write) __attribute__((always_inline)) {
        Vec<T> rows[w];
        GYRE_UNROLLED_FOR (size_t f = 0; f < w; ++f)
          rows[f] = f < count ? weights * load(tile + (first + f) * w) : splat(T{0});
        // Each round adds neighbouring lanes, and packs two vectors' sums into one.
        GYRE_UNROLLED_FOR (size_t left = w / 2; left != 0; left /= 2) {
          GYRE_UNROLLED_FOR (size_t k = 0; k != w / 2; ++k) {
            if (k >= left) continue;
            rows[k] = shuffle<T>(rows[2 * k], rows[2 * k + 1], [](size_t i) { return 2 * i; }) +
                      shuffle<T>(rows[2 * k], rows[2 * k + 1], [](size_t i) { return 2 * i + 1; });
          }
        }
        write(sums, rows[0]);
      });
}

// P = w w' / (y.x + s) - s I, with s = sign(y.x) and w = x + s y: one division, and 20 other operations.
template <class T>
void householder3(const T* const* from, const T* const* to, T* const* matrices, size_t count) {
  // Copies, which the stores cannot alias.
  const T* const sources[2][3] = {{from[0], from[1], from[2]}, {to[0], to[1], to[2]}};
  T* entries[9];
  GYRE_UNROLLED_FOR (size_t k = 0; k < 9; ++k) entries[k] = matrices[k];
  for_each_vector<T>(
      count, [&](size_t /*first*/, size_t /*lanes*/, auto read, auto write) __attribute__((always_inline)) {
        Vec<T> w[3];
        Vec<T> y[3];
        Vec<T> cosine = splat(T{0});
        GYRE_UNROLLED_FOR (size_t k = 0; k < 3; ++k) {
          w[k] = read(sources[0][k]);
          y[k] = read(sources[1][k]);
          cosine = madd(w[k], y[k], cosine);
        }
        const Vec<T> sign = select(cosine < splat(T{0}), splat(T{-1}), splat(T{1}));
        const Vec<T> scale = divide(splat(T{1}), cosine + sign);
        GYRE_UNROLLED_FOR (size_t k = 0; k < 3; ++k) w[k] = madd(sign, y[k], w[k]);
        GYRE_UNROLLED_FOR (size_t row = 0; row < 3; ++row) {
          const Vec<T> scaled = scale * w[row];
          write(entries[4 * row], madd(scaled, w[row], -sign));
          GYRE_UNROLLED_FOR (size_t column = 0; column < 3; ++column) {
            if (column <= row) continue;
            write(entries[3 * row + column], scaled * w[column]);
            write(entries[3 * column + row], scaled * w[column]);
          }
        }
      });
}

}  // namespace
}  // namespace GYRE_TARGET

template <class T>
template <Isa isa>
MixingKernel<T> MixingKernel<T>::on() {
  namespace here = GYRE_TARGET;
  return {here::combine<T>, here::dot<T>, here::reflect_frames<T>, here::sum_lanes<T>, here::householder3<T>};
}

template MixingKernel<float> MixingKernel<float>::on<GYRE_TARGET::target>();
template MixingKernel<double> MixingKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
