#pragma once

// Loads, stores and shuffles that xsimd lacks, or spells differently from version to version.

#include "kernels/vector.hpp"

namespace gyre::kernels::GYRE_TARGET {

// The samples in 128 bits. Shuffles within such a piece are the cheap ones on every instruction set.
template <class T>
inline constexpr size_t per_128_bits = width<T> == 1 ? 1 : 16 / sizeof(T);

template <class T, class Pick, size_t... Lane>
GYRE_INLINE Vec<T> shuffle_lanes(Vec<T> a, Vec<T> b, std::index_sequence<Lane...> /*lanes*/) {
#if defined(GYRE_TARGET_scalar)
  return Pick{}(0) == 0 ? a : b;
#elif defined(__clang__)
  return __builtin_shufflevector(a.data, b.data, Pick{}(Lane)...);
#else
  using Index = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
  using Indices [[gnu::vector_size(sizeof(Vec<T>))]] = Index;
  return __builtin_shuffle(a.data, b.data, Indices{std::integral_constant<Index, Pick{}(Lane)>::value...});
#endif
}

// Lane i of the result is lane pick(i) of a and b laid end to end. `pick` is a lambda without captures.
template <class T, class Pick>
GYRE_INLINE Vec<T> shuffle(Vec<T> a, Vec<T> b, Pick /*pick*/) {
  return shuffle_lanes<T, Pick>(a, b, std::make_index_sequence<width<T>>{});
}

// Alternates the lanes of a and b, from the first or second half of each run of Span lanes.
template <class T, size_t Half, size_t Span = width<T>>
GYRE_INLINE Vec<T> zip(Vec<T> a, Vec<T> b) {
  return shuffle<T>(
      a, b, [](size_t i) { return i / Span * Span + Half * Span / 2 + i % Span / 2 + i % 2 * width<T>; });
}

// Each lane moves Span lanes up, and the last lanes of `before` come in.
template <class T, size_t Span>
GYRE_INLINE Vec<T> delayed(Vec<T> lanes, Vec<T> before) {
  return shuffle<T>(before, lanes, [](size_t i) { return i + width<T> - Span; });
}

// The even or odd pieces of a, then those of b.
template <class T, size_t Parity>
GYRE_INLINE Vec<T> unzip_pieces(Vec<T> a, Vec<T> b) {
  return shuffle<T>(a, b, [](size_t i) {
    return (i / per_128_bits<T> * 2 + Parity) * per_128_bits<T> + i % per_128_bits<T>;
  });
}

// Transposes the small squares that pieces make, and then the square of those squares. Each of the log2(W)
// shuffles a vector is one instruction, with no table of indices.
template <class T>
GYRE_INLINE void transpose(Vec<T> (&rows)[width<T>]) {
  constexpr size_t w = width<T>;
  constexpr size_t p = per_128_bits<T>;
  Vec<T> next[w];
  GYRE_UNROLLED_FOR (size_t round = 1; round != p; round *= 2) {
    GYRE_UNROLLED_FOR (size_t i = 0; i != w / 2 * 2; i += 2) {
      const size_t upper = i / p * p + i % p / 2;
      next[i] = zip<T, 0, p>(rows[upper], rows[upper + p / 2]);
      next[i + 1] = zip<T, 1, p>(rows[upper], rows[upper + p / 2]);
    }
    GYRE_UNROLLED_FOR (size_t i = 0; i < w; ++i) rows[i] = next[i];
  }
  GYRE_UNROLLED_FOR (size_t round = p; round != w; round *= 2) {
    GYRE_UNROLLED_FOR (size_t i = 0; i != w / 2; ++i) {
      const size_t upper = i / p * 2 * p + i % p;
      next[i] = unzip_pieces<T, 0>(rows[upper], rows[upper + p]);
      next[i + w / 2] = unzip_pieces<T, 1>(rows[upper], rows[upper + p]);
    }
    GYRE_UNROLLED_FOR (size_t i = 0; i < w; ++i) rows[i] = next[i];
  }
}

// W frames of W planar channels, from `frame` on, to a vector for each frame, `step` apart; and back.
template <class T>
GYRE_INLINE void square_from_planar(const T* const* channels, size_t frame, T* to,
                                    ptrdiff_t step = width<T>) {
  Vec<T> rows[width<T>];
  GYRE_UNROLLED_FOR (size_t c = 0; c < width<T>; ++c) rows[c] = in_register(load(channels[c] + frame));
  transpose<T>(rows);
  GYRE_UNROLLED_FOR (size_t f = 0; f < width<T>; ++f) store(row_at(to, f, step), rows[f]);
}

template <class T>
GYRE_INLINE void square_to_planar(const T* from, T* const* channels, size_t frame,
                                  ptrdiff_t step = width<T>) {
  Vec<T> rows[width<T>];
  GYRE_UNROLLED_FOR (size_t f = 0; f < width<T>; ++f) rows[f] = in_register(load(row_at(from, f, step)));
  transpose<T>(rows);
  GYRE_UNROLLED_FOR (size_t c = 0; c < width<T>; ++c) store(channels[c] + frame, rows[c]);
}

#if defined(GYRE_TARGET_avx2)
template <class T>
GYRE_INLINE __m256i first_lanes(size_t count) {
  return _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int>(count * sizeof(T) / 4)),
                            _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
#elif defined(GYRE_TARGET_avx512)
template <class T>
GYRE_INLINE __mmask16 first_lanes(size_t count) {
  return static_cast<__mmask16>((1U << (count * sizeof(T) / 4)) - 1);
}
#endif

// The first `count` lanes, and zeros. No memory past them is touched.
template <class T>
GYRE_INLINE Vec<T> load_first(const T* from, size_t count) {
#if defined(GYRE_TARGET_avx512)
  return reinterpret_cast<typename Vec<T>::register_type>(_mm512_maskz_loadu_ps(first_lanes<T>(count), from));
#elif defined(GYRE_TARGET_avx2)
  return reinterpret_cast<typename Vec<T>::register_type>(
      _mm256_maskload_ps(reinterpret_cast<const float*>(from), first_lanes<T>(count)));
#else
  T lanes[width<T>];
  GYRE_UNROLLED_FOR (size_t i = 0; i < width<T>; ++i) lanes[i] = i < count ? from[i] : 0;
  return load(lanes);
#endif
}

template <class T>
GYRE_INLINE void store_first(T* to, size_t count, Vec<T> value) {
#if defined(GYRE_TARGET_avx512)
  _mm512_mask_storeu_ps(to, first_lanes<T>(count), reinterpret_cast<__m512>(value.data));
#elif defined(GYRE_TARGET_avx2)
  _mm256_maskstore_ps(reinterpret_cast<float*>(to), first_lanes<T>(count),
                      reinterpret_cast<__m256>(value.data));
#else
  T lanes[width<T>];
  store(lanes, value);
  GYRE_UNROLLED_FOR (size_t i = 0; i < width<T>; ++i) {
    if (i < count) to[i] = lanes[i];
  }
#endif
}

// Calls body(first, lanes, read, write) for each vector of `count` items. The two functions take the start of
// an array, and mask the last vector.
template <class T, class Body>
GYRE_INLINE void for_each_vector(size_t count, Body body) {
  size_t i = 0;
  for (; i + width<T> <= count; i += width<T>) {
    body(
        i, width<T>, [=](const T* from) { return load(from + i); },
        [=](T* to, Vec<T> value) { store(to + i, value); });
  }
  if (i == count) return;
  body(
      i, count - i, [=](const T* from) { return load_first(from + i, count - i); },
      [=](T* to, Vec<T> value) { store_first(to + i, count - i, value); });
}

// Bit i is lane i of a comparison of doubles.
template <class Mask>
GYRE_INLINE std::uint8_t lane_bits(Mask mask) {
#if defined(GYRE_TARGET_avx512)
  return mask.data;
#elif defined(GYRE_TARGET_avx2)
  return static_cast<std::uint8_t>(_mm256_movemask_pd(mask));
#elif defined(GYRE_TARGET_sse2)
  return static_cast<std::uint8_t>(_mm_movemask_pd(mask));
#elif defined(GYRE_TARGET_neon)
  return static_cast<std::uint8_t>((vgetq_lane_u64(mask.data, 0) & 1U) | (vgetq_lane_u64(mask.data, 1) & 2U));
#else
  return mask ? 1 : 0;
#endif
}

// A vector of Real from as many samples, which may be narrower.
template <class Real, class Sample>
GYRE_INLINE Vec<Real> load_as(const Sample* from) {
  if constexpr (std::is_same_v<Real, Sample>) {
    return load(from);
  } else {
#if defined(GYRE_TARGET_avx512)
    return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif defined(GYRE_TARGET_avx2)
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#elif defined(GYRE_TARGET_sse2)
    return _mm_cvtps_pd(_mm_castsi128_ps(_mm_loadu_si64(from)));
#elif defined(GYRE_TARGET_neon)
    return vcvt_f64_f32(vld1_f32(from));
#else
    return *from;
#endif
  }
}

template <class Real, class Sample>
GYRE_INLINE void store_as(Sample* to, Vec<Real> value) {
  if constexpr (std::is_same_v<Real, Sample>) {
    store(to, value);
  } else {
#if defined(GYRE_TARGET_avx512)
    _mm256_storeu_ps(to, _mm512_cvtpd_ps(value));
#elif defined(GYRE_TARGET_avx2)
    _mm_storeu_ps(to, _mm256_cvtpd_ps(value));
#elif defined(GYRE_TARGET_sse2)
    _mm_storeu_si64(to, _mm_castps_si128(_mm_cvtpd_ps(value)));
#elif defined(GYRE_TARGET_neon)
    vst1_f32(to, vcvt_f32_f64(value));
#else
    *to = static_cast<Sample>(value);
#endif
  }
}

// In every lane.
template <class T, size_t Span = width<T> / 2>
GYRE_INLINE Vec<T> sum_of_lanes(Vec<T> terms) {
  if constexpr (Span == 0) {
    return terms;
  } else {
    return sum_of_lanes<T, Span / 2>(terms + shuffle<T>(terms, terms, [](size_t i) { return i ^ Span; }));
  }
}

// One channel's samples, side by side. The compiler vectorises the two usual strides, and should not try the
// rest.
template <class Sample, class Real>
GYRE_INLINE void gather_channel(const Sample* from, ptrdiff_t stride, Real* to, size_t count) {
  if (stride == 1) {
    for (size_t i = 0; i < count; ++i) to[i] = from[i];
  } else if (stride == 2) {
    for (size_t i = 0; i < count; ++i) to[i] = from[2 * i];
  } else {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) to[i] = *opaque(row_at(from, i, stride));
  }
}

}  // namespace gyre::kernels::GYRE_TARGET
