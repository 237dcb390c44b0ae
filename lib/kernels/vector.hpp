#pragma once

// The vector type of the instruction set that this file is being compiled for. This file and moves.hpp
// hide what differs between versions of xsimd.
//
// The linker keeps one copy of each inline function, whatever flags it was compiled with. So kernels live in
// the namespace GYRE_TARGET, the build renames xsimd's namespace for each target, and kernels call nothing
// inline from the standard library. A test checks the symbols.

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "kernels/traits.hpp"

#if !defined(GYRE_TARGET_scalar)
#include <xsimd/xsimd.hpp>
// CMake cannot tell the version of a parent project's copy.
#if XSIMD_VERSION_MAJOR * 100 + XSIMD_VERSION_MINOR < 801
#error "gyre needs xsimd 8.1 or later"
#endif
#endif

// GYRE_UNROLLED_FOR is for loops whose arrays must end up in registers.
#if defined(GYRE_SANITIZED)
// Instrumented, the unrolled code would take many minutes to compile.
#define GYRE_INLINE inline
#define GYRE_UNROLLED_FOR for
#elif defined(__clang__)
#define GYRE_INLINE [[gnu::always_inline]] inline
#define GYRE_UNROLLED_FOR _Pragma("clang loop unroll(full)") for
#else
#define GYRE_INLINE [[gnu::always_inline]] inline
#define GYRE_UNROLLED_FOR _Pragma("GCC unroll 32") for
#endif
#define GYRE_ROLLED_FOR _Pragma("GCC unroll 1") for

namespace gyre::kernels::GYRE_TARGET {

using std::ptrdiff_t;
using std::size_t;

inline constexpr Isa target = Isa::GYRE_TARGET;
inline constexpr size_t registers = traits_of(target).registers;

#if defined(GYRE_TARGET_scalar)

template <class T>
using Vec = T;
template <class T>
inline constexpr size_t width = 1;

template <class T>
GYRE_INLINE T load(const T* from) {
  return *from;
}
template <class T>
GYRE_INLINE T load_aligned(const T* from) {
  return *from;
}
template <class T>
GYRE_INLINE void store(T* to, T value) {
  *to = value;
}
template <class T>
GYRE_INLINE T madd(T a, T b, T c) {
  return a * b + c;
}
template <class T>
GYRE_INLINE T select(bool condition, T yes, T no) {
  return condition ? yes : no;
}
GYRE_INLINE bool any(bool condition) { return condition; }

#else

#if defined(GYRE_TARGET_avx512)
using Arch = xsimd::avx512bw;
#elif defined(GYRE_TARGET_avx2)
using Arch = xsimd::fma3<xsimd::avx2>;
#elif defined(GYRE_TARGET_sse2)
using Arch = xsimd::sse2;
#else
using Arch = xsimd::neon64;
#endif

template <class T>
using Vec = xsimd::batch<T, Arch>;
template <class T>
inline constexpr size_t width = Vec<T>::size;

template <class T>
GYRE_INLINE Vec<T> load(const T* from) {
  return Vec<T>::load_unaligned(from);
}
// SSE2 can fold only an aligned load into the arithmetic.
template <class T>
GYRE_INLINE Vec<T> load_aligned(const T* from) {
  return Vec<T>::load_aligned(from);
}
template <class T>
GYRE_INLINE void store(T* to, Vec<T> value) {
  value.store_unaligned(to);
}

using xsimd::any;
using xsimd::select;

// What these make of a NaN depends on the instruction set.
template <class T>
GYRE_INLINE Vec<T> smaller(Vec<T> a, Vec<T> b) {
  return xsimd::min(a, b);
}
template <class T>
GYRE_INLINE Vec<T> larger(Vec<T> a, Vec<T> b) {
  return xsimd::max(a, b);
}

GYRE_INLINE Vec<double> round_down(Vec<double> value) {
#if defined(GYRE_TARGET_neon)
  return vrndmq_f64(value);
#elif defined(GYRE_TARGET_sse2)
  // Phases are small, and xsimd's general form converts one lane at a time.
  const Vec<double> nearest = (value + 0x1.8p52) - 0x1.8p52;
  return select(nearest > value, nearest - 1.0, nearest);
#else
  return xsimd::floor(value);
#endif
}

// a * b + c. xsimd 8 has no fused form for AVX-512, and the accuracy must not rest on the optimiser finding
// it.
template <class T>
GYRE_INLINE Vec<T> madd(Vec<T> a, Vec<T> b, Vec<T> c) {
#if defined(GYRE_TARGET_avx512)
  if constexpr (sizeof(T) == 4) {
    return _mm512_fmadd_ps(a, b, c);
  } else {
    return _mm512_fmadd_pd(a, b, c);
  }
#else
  return xsimd::fma(a, b, c);
#endif
}

#endif

static_assert(width<float> == traits_of(target).width(sizeof(float)) && width<float> <= widest_vector);
static_assert(width<double> == traits_of(target).width(sizeof(double)));
#if !defined(__FMA__) && !defined(__ARM_FEATURE_FMA)
static_assert(!traits_of(target).fuses, "the error model counts on a fused multiply-add");
#endif

template <class T>
GYRE_INLINE Vec<T> splat(T value) {
  return Vec<T>(value);
}

template <class Mask>
GYRE_INLINE Mask either(Mask a, Mask b) {
  return a || b;
}

// Not the negation of !=, which xsimd 8 makes false for NaN on AVX.
template <class V>
GYRE_INLINE auto is_number(V value) {
  return value == value;  // NOLINT(misc-redundant-expression)
}

// Compilers fold this into a multiply-add, but not xsimd's, which flips a bit.
template <class V>
GYRE_INLINE V negated(V value) {
#if defined(GYRE_TARGET_scalar)
  return -value;
#else
  return -value.data;
#endif
}

// Correctly rounded. xsimd's float division on NEON is a refined estimate.
template <class V>
GYRE_INLINE V divide(V top, V bottom) {
#if defined(GYRE_TARGET_scalar)
  return top / bottom;
#else
  return top.data / bottom.data;
#endif
}

template <class T>
GYRE_INLINE T smaller(T a, T b) {
  return b < a ? b : a;
}
template <class T>
GYRE_INLINE T larger(T a, T b) {
  return a < b ? b : a;
}
GYRE_INLINE double round_down(double value) { return __builtin_floor(value); }

template <class T>
GYRE_INLINE T* row_at(T* first, size_t index, ptrdiff_t stride) {
  return first + static_cast<ptrdiff_t>(index) * stride;
}

// Hides that a pointer never changes. Compilers would hoist its loads out of a loop, only to spill them.
template <class T>
GYRE_INLINE T* opaque(T* pointer) {
  asm volatile("" : "+r"(pointer));
  return pointer;
}

// For a loaded value with several uses: GCC would fold the load into each of them, and L1 is the bottleneck.
template <class V>
GYRE_INLINE V in_register(V value) {
#if defined(__x86_64__) && !defined(GYRE_TARGET_scalar)
  auto held = value.data;
  asm("" : "+v"(held));
  return held;
#else
  return value;
#endif
}

// Makes Clang finish a value here. It would put off every sum until its store, and spill the terms meanwhile.
template <class V>
GYRE_INLINE void finish_now([[maybe_unused]] V& value) {
#if defined(__clang__) && !defined(GYRE_TARGET_scalar)
  auto held = value.data;
#if defined(GYRE_TARGET_neon)
  asm volatile("" : "+w"(held) : : "memory");
#else
  asm volatile("" : "+v"(held) : : "memory");
#endif
  value = held;
#endif
}

template <size_t Uses, class T>
GYRE_INLINE Vec<T> load_shared(const T* from) {
  return Uses > 1 ? in_register(load_aligned(from)) : load_aligned(from);
}

// Calls body(std::integral_constant<size_t, i>) for each i below N, for indices that must be constants.
template <size_t N, class Body>
GYRE_INLINE void for_each_index(Body body) {
  [&]<size_t... I>(std::index_sequence<I...>) __attribute__((always_inline)) {
    (body(std::integral_constant<size_t, I>{}), ...);
  }
  (std::make_index_sequence<N>{});
}

}  // namespace gyre::kernels::GYRE_TARGET
