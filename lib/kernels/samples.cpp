#include "kernels/samples.hpp"

#include "kernels/integers.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// Calls convert(first) for each Span samples of a run that has at least so many. The last may overlap.
template <size_t Span, class Convert>
GYRE_INLINE void for_each_overlapping(size_t length, Convert convert) {
  size_t first = 0;
#pragma GCC unroll 2
  for (; first + Span <= length; first += Span) convert(first);
  if (first != length) convert(length - Span);
}

// The CPU does not see short rows coming, and would wait for each in turn.
GYRE_INLINE void fetch_later_row(const std::int16_t* row, ptrdiff_t stride, size_t length) {
  constexpr size_t rows_ahead = 16;
  constexpr size_t line = 64 / sizeof *row;
  Upcoming<std::int16_t> later = Upcoming(row, row).after(rows_ahead * static_cast<size_t>(stride));
  GYRE_ROLLED_FOR (size_t i = 0; i < length; i += line) later.fetch<line>();
}

template <class T>
void from_int16(Rows<const std::int16_t> from, Rows<T> to, size_t length, size_t rows) {
  const bool fetches = rows > 1;
  for (size_t row = 0; row < rows; ++row) {
    const std::int16_t* const source = row_at(from.data, row, from.stride);
    T* const target = row_at(to.data, row, to.stride);
    if (length >= 2 * width<T>) {
      if (fetches) fetch_later_row(source, from.stride, length);
      for_each_overlapping<2 * width<T>>(
          length, [&](size_t first) __attribute__((always_inline)) {
            GYRE_UNROLLED_FOR (size_t half = 0; half < 2; ++half) {
              const size_t i = first + half * width<T>;
              store(target + i, load_int16<T>(source + i) * splat(T{1} / 32768));
            }
          });
    } else {
      GYRE_ROLLED_FOR (size_t i = 0; i < length; ++i) target[i] = static_cast<T>(source[i]) * (T{1} / 32768);
    }
  }
}

template <class T>
size_t to_int16(Rows<const T> from, Rows<std::int16_t> to, size_t length, size_t rows) {
#if !defined(GYRE_TARGET_scalar)
  if (constexpr size_t span = 2 * width<float>; length >= span) {
    Limits limits;
    for (size_t row = 0; row < rows; ++row) {
      const T* const source = row_at(from.data, row, from.stride);
      std::int16_t* const target = row_at(to.data, row, to.stride);
      for_each_overlapping<span>(
          length, [&](size_t i) __attribute__((always_inline)) {
            const Int16s whole = nearest_int16s(in_steps(source + i), in_steps(source + i + span / 2));
            __builtin_memcpy(target + i, &whole, sizeof whole);
            limits.watch(whole);
          });
    }
    if (!limits.touched()) return 0;
  }
#endif
  return to_int16_with_care<T>(from, 32768, to, length, rows);
}

template <class From, class To>
void cast_runs(Rows<const From> from, Rows<To> to, size_t length, size_t rows) {
  for (; rows != 0; --rows, from.data += from.stride, to.data += to.stride) {
    for (size_t i = 0; i < length; ++i) to.data[i] = static_cast<To>(from.data[i]);
  }
}

// x * 0 is NaN for a NaN or an infinity, and zero otherwise.
template <class T>
bool all_finite(const T* values, size_t count) {
  constexpr size_t w = width<T>;
  const Vec<T> zero = splat(T{0});
  Vec<T> sums[4] = {zero, zero, zero, zero};
  size_t i = 0;
  for (; i + 4 * w <= count; i += 4 * w) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < 4; ++k) sums[k] = madd(load(values + i + k * w), zero, sums[k]);
  }
  for (; i < count; i += w) sums[0] = madd(load(values + i), zero, sums[0]);
  return !any(!is_number((sums[0] + sums[1]) + (sums[2] + sums[3])));
}

// Whether N vectors hold a place where one list is finite and the other is not. Most data is finite, and
// passes the first test, which is cheaper.
template <size_t N, class T>
GYRE_INLINE bool has_change(const T* values, const T* others) {
  constexpr size_t w = width<T>;
  const Vec<T> zero = splat(T{0});
  Vec<T> sum = zero;
  GYRE_UNROLLED_FOR (size_t k = 0; k < N; ++k) sum = madd(load(values + k * w), load(others + k * w), sum);
  if (!any(!is_number(sum * zero))) return false;
  const auto finite = [&](const T* from) __attribute__((always_inline)) {
    return select(is_number(load(from) * zero), splat(T{1}), zero);
  };
  sum = zero;
  GYRE_UNROLLED_FOR (size_t k = 0; k < N; ++k) {
    const Vec<T> difference = finite(values + k * w) - finite(others + k * w);
    sum = madd(difference, difference, sum);
  }
  return any(sum > zero);
}

template <class T>
size_t first_change(const T* values, const T* others, size_t count) {
  constexpr size_t w = width<T>;
  size_t i = 0;
  while (i + 8 * w <= count && !has_change<8>(values + i, others + i)) i += 8 * w;
  while (i + w <= count && !has_change<1>(values + i, others + i)) i += w;
  while (i < count && is_number(values[i] * 0) == is_number(others[i] * 0)) ++i;
  return i;
}

}  // namespace
}  // namespace GYRE_TARGET

template <class T>
template <Isa isa>
SampleKernel<T> SampleKernel<T>::on() {
  namespace here = GYRE_TARGET;
  return {here::from_int16<T>,       here::to_int16<T>,   here::cast_runs<float, T>,
          here::cast_runs<T, float>, here::all_finite<T>, here::first_change<T>};
}

template SampleKernel<float> SampleKernel<float>::on<GYRE_TARGET::target>();
template SampleKernel<double> SampleKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
