#pragma once

// Loads, stores and shuffles that xsimd lacks, or spells differently from version to version.

#include "kernels/vector.hpp"

namespace gyre::kernels::GYRE_TARGET {

// The samples in 128 bits. Shuffles within such a piece are the cheap ones on every instruction set.
template <class T>
inline constexpr size_t piece = width<T> == 1 ? 1 : 16 / sizeof(T);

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
  return shuffle<T>(a, b, [](size_t i) { return i / Span * Span + Half * Span / 2 + i % Span / 2 + i % 2 * width<T>; });
}

// Transposes the square that each piece makes across piece<T> vectors.
template <class T>
GYRE_INLINE void transpose_pieces(Vec<T>* rows) {
  constexpr size_t size = piece<T>;
  GYRE_UNROLL for (size_t round = 1; round < size; round *= 2) {
    Vec<T> zipped[size];
    GYRE_UNROLL for (size_t i = 0; i < size / 2; ++i) {
      zipped[2 * i] = zip<T, 0, size>(rows[i], rows[i + size / 2]);
      zipped[2 * i + 1] = zip<T, 1, size>(rows[i], rows[i + size / 2]);
    }
    GYRE_UNROLL for (size_t i = 0; i < size; ++i) rows[i] = zipped[i];
  }
}

// Piece k comes from rows[k * piece<T>] + offset. Inserting from memory leaves the shuffle port free.
template <class T>
GYRE_INLINE Vec<T> load_pieces(const T* const* rows, size_t offset) {
#if defined(GYRE_TARGET_avx512) || defined(GYRE_TARGET_avx2)
  const auto at = [&](size_t k) { return _mm_loadu_ps(reinterpret_cast<const float*>(rows[k * piece<T>] + offset)); };
  using Register = typename Vec<T>::register_type;
#if defined(GYRE_TARGET_avx512)
  const __m512 low = _mm512_insertf32x4(_mm512_castps128_ps512(at(0)), at(1), 1);
  return reinterpret_cast<Register>(_mm512_insertf32x4(_mm512_insertf32x4(low, at(2), 2), at(3), 3));
#else
  return reinterpret_cast<Register>(_mm256_insertf128_ps(_mm256_castps128_ps256(at(0)), at(1), 1));
#endif
#else
  return load(rows[0] + offset);
#endif
}

template <class T>
GYRE_INLINE void store_pieces(T* const* rows, size_t offset, Vec<T> value) {
#if defined(GYRE_TARGET_avx512) || defined(GYRE_TARGET_avx2)
  const auto put = [&](size_t k, __m128 part) { _mm_storeu_ps(reinterpret_cast<float*>(rows[k * piece<T>] + offset), part); };
#if defined(GYRE_TARGET_avx512)
  const auto whole = reinterpret_cast<__m512>(value.data);
  put(0, _mm512_castps512_ps128(whole));
  put(1, _mm512_extractf32x4_ps(whole, 1));
  put(2, _mm512_extractf32x4_ps(whole, 2));
  put(3, _mm512_extractf32x4_ps(whole, 3));
#else
  const auto whole = reinterpret_cast<__m256>(value.data);
  put(0, _mm256_castps256_ps128(whole));
  put(1, _mm256_extractf128_ps(whole, 1));
#endif
#else
  store(rows[0] + offset, value);
#endif
}

#if defined(GYRE_TARGET_avx2)
template <class T>
GYRE_INLINE __m256i first_lanes(size_t count) {
  return _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int>(count * sizeof(T) / 4)), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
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
  return reinterpret_cast<typename Vec<T>::register_type>(_mm256_maskload_ps(reinterpret_cast<const float*>(from), first_lanes<T>(count)));
#else
  T lanes[width<T>];
  GYRE_UNROLL for (size_t i = 0; i < width<T>; ++i) lanes[i] = i < count ? from[i] : 0;
  return load(lanes);
#endif
}

template <class T>
GYRE_INLINE void store_first(T* to, size_t count, Vec<T> value) {
#if defined(GYRE_TARGET_avx512)
  _mm512_mask_storeu_ps(to, first_lanes<T>(count), reinterpret_cast<__m512>(value.data));
#elif defined(GYRE_TARGET_avx2)
  _mm256_maskstore_ps(reinterpret_cast<float*>(to), first_lanes<T>(count), reinterpret_cast<__m256>(value.data));
#else
  T lanes[width<T>];
  store(lanes, value);
  GYRE_UNROLL for (size_t i = 0; i < width<T>; ++i) {
    if (i < count) to[i] = lanes[i];
  }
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

}  // namespace gyre::kernels::GYRE_TARGET
