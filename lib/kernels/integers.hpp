#pragma once

// Vectors to and from 16-bit integers, for which xsimd has no portable widening or narrowing.

#include "kernels/moves.hpp"
#include "kernels/rows.hpp"

namespace gyre::kernels::GYRE_TARGET {

// Adding this leaves no bits below the units, so the sum is rounded to a whole number.
template <class T>
inline constexpr T whole_numbers = sizeof(T) == 4 ? T(0x1.8p23) : T(0x1.8p52);

template <class T>
GYRE_INLINE Vec<T> load_int16(const std::int16_t* from) {
#if defined(GYRE_TARGET_scalar)
  return *from;
#elif defined(GYRE_TARGET_neon)
  if constexpr (sizeof(T) == 4) {
    return vcvtq_f32_s32(vmovl_s16(vld1_s16(from)));
  } else {
    return vcvtq_f64_s64(int64x2_t{from[0], from[1]});
  }
#elif defined(GYRE_TARGET_avx512)
  if constexpr (sizeof(T) == 4) {
    return _mm512_cvtepi32_ps(
        _mm512_cvtepi16_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))));
  } else {
    return _mm512_cvtepi32_pd(_mm256_cvtepi16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))));
  }
#elif defined(GYRE_TARGET_avx2)
  if constexpr (sizeof(T) == 4) {
    return _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))));
  } else {
    return _mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadu_si64(from)));
  }
#else
  if constexpr (sizeof(T) == 4) {
    const __m128i four = _mm_loadu_si64(from);
    return _mm_cvtepi32_ps(_mm_srai_epi32(_mm_unpacklo_epi16(four, four), 16));
  } else {
    return _mm_cvtepi32_pd(_mm_setr_epi32(from[0], from[1], 0, 0));
  }
#endif
}

// Rounds the samples times `scale`, and returns how many saturated. A plain loop, for the compiler to
// vectorise.
template <class T>
[[gnu::noinline]] size_t to_int16_with_care(Rows<const T> from, T scale, Rows<std::int16_t> to, size_t length,
                                            size_t rows) {
  size_t all_clipped = 0;
  for (size_t row = 0; row < rows; ++row) {
    const T* const row_in = row_at(from.data, row, from.stride);
    std::int16_t* const row_out = row_at(to.data, row, to.stride);
    std::uint32_t clipped = 0;
    for (size_t i = 0; i < length; ++i) {
      const T rounded = (row_in[i] * scale + whole_numbers<T>)-whole_numbers<T>;
      const T number = is_number(rounded) ? rounded : 0;
      const T limited = smaller<T>(number < -32768 ? -32768 : number, 32767);
      clipped += limited != number ? 1 : 0;
      row_out[i] = static_cast<std::int16_t>(static_cast<std::int32_t>(limited));
    }
    all_clipped += clipped;
  }
  return all_clipped;
}

#if !defined(GYRE_TARGET_scalar)

using Int16s [[gnu::vector_size(sizeof(Vec<float>))]] = std::int16_t;

// A vector of floats from as many samples, times 32768. A double is rounded first, or it would be so twice.
GYRE_INLINE Vec<float> in_steps(const float* from) { return load(from) * splat(32768.0F); }
GYRE_INLINE Vec<float> in_steps(const double* from) {
  const auto rounded = [](const double* half) __attribute__((always_inline)) {
    return madd(load(half), splat(32768.0), splat(whole_numbers<double>)) - splat(whole_numbers<double>);
  };
  const Vec<double> low = rounded(from);
  const Vec<double> high = rounded(from + width<double>);
#if defined(GYRE_TARGET_avx512)
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(low)), _mm512_cvtpd_ps(high), 1);
#elif defined(GYRE_TARGET_avx2)
  return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low));
#elif defined(GYRE_TARGET_sse2)
  return _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high));
#else
  return vcvt_high_f32_f64(vcvt_f32_f64(low), high);
#endif
}

// Whatever is out of range becomes -32768 or 32767, though perhaps the wrong one; a NaN becomes the first, or
// 0.
GYRE_INLINE Int16s nearest_int16s(Vec<float> first, Vec<float> second) {
#if defined(GYRE_TARGET_avx512)
  const __m512i pieces = _mm512_packs_epi32(_mm512_cvtps_epi32(first), _mm512_cvtps_epi32(second));
  const __m512i packed = _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), pieces);
#elif defined(GYRE_TARGET_avx2)
  const __m256i pieces = _mm256_packs_epi32(_mm256_cvtps_epi32(first), _mm256_cvtps_epi32(second));
  const __m256i packed = _mm256_permute4x64_epi64(pieces, 0xD8);
#elif defined(GYRE_TARGET_sse2)
  const __m128i packed = _mm_packs_epi32(_mm_cvtps_epi32(first), _mm_cvtps_epi32(second));
#else
  const int16x8_t packed = vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32(first)), vcvtnq_s32_f32(second));
#endif
  return reinterpret_cast<Int16s>(packed);
}

GYRE_INLINE void store_halves(std::int16_t* first, std::int16_t* second, Int16s both) {
#if defined(GYRE_TARGET_avx512)
  const auto bits = reinterpret_cast<__m512i>(both);
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(first), _mm512_castsi512_si256(bits));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(second), _mm512_extracti64x4_epi64(bits, 1));
#elif defined(GYRE_TARGET_avx2)
  _mm256_storeu2_m128i(reinterpret_cast<__m128i*>(second), reinterpret_cast<__m128i*>(first),
                       reinterpret_cast<__m256i>(both));
#else
  using Halves [[gnu::vector_size(16)]] = std::uint64_t;
  const std::uint64_t halves[2] = {reinterpret_cast<Halves>(both)[0], reinterpret_cast<Halves>(both)[1]};
  __builtin_memcpy(first, &halves[0], 8);
  __builtin_memcpy(second, &halves[1], 8);
#endif
}

// Counting what is out of range takes longer than converting, so that is left for samples that touch a limit.
class Limits {
 public:
  // The sum wraps round, and takes the two limits to the bottom of the range.
  GYRE_INLINE void watch(Int16s samples) {
    using Unsigned [[gnu::vector_size(sizeof(Int16s))]] = std::uint16_t;
    const auto turned = reinterpret_cast<Int16s>(reinterpret_cast<Unsigned>(samples) + 1);
    least_ = turned < least_ ? turned : least_;
  }

  GYRE_INLINE bool touched() const {
#if defined(GYRE_TARGET_avx512)
    return _mm512_cmplt_epi16_mask(reinterpret_cast<__m512i>(least_), _mm512_set1_epi16(-32766)) != 0;
#elif defined(GYRE_TARGET_avx2)
    return _mm256_movemask_epi8(reinterpret_cast<__m256i>(least_ < -32766)) != 0;
#elif defined(GYRE_TARGET_sse2)
    return _mm_movemask_epi8(reinterpret_cast<__m128i>(least_ < -32766)) != 0;
#else
    return vminvq_s16(reinterpret_cast<int16x8_t>(least_)) < -32766;
#endif
  }

 private:
  Int16s least_{};
};

#endif

}  // namespace gyre::kernels::GYRE_TARGET
