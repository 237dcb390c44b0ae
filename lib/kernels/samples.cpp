// The conversions are plain loops: every compiler vectorises them, and xsimd has no portable narrowing.
#include "kernels/samples.hpp"

#include "kernels/vector.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

template <class T>
void from_int16(const std::int16_t* from, T* to, size_t count) {
  for (size_t i = 0; i < count; ++i) to[i] = static_cast<T>(from[i]) * (T{1} / 32768);
}

template <class T>
size_t to_int16(const T* from, std::int16_t* to, size_t count) {
  // Adding this leaves no bits below the units, so the sum is rounded to a whole number.
  constexpr T whole = sizeof(T) == 4 ? T(0x1.8p23) : T(0x1.8p52);
  std::uint32_t clipped = 0;
  for (size_t i = 0; i < count; ++i) {
    const T rounded = (from[i] * 32768 + whole) - whole;
    const T number = is_number(rounded) ? rounded : 0;
    const T limited = smaller<T>(number < -32768 ? -32768 : number, 32767);
    clipped += limited != number ? 1 : 0;
    to[i] = static_cast<std::int16_t>(static_cast<std::int32_t>(limited));
  }
  return clipped;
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

// Whether N vectors hold such a place. Most data is finite, and passes the first test, which is cheaper.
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
  return {here::from_int16<T>, here::to_int16<T>, here::all_finite<T>, here::first_change<T>};
}

template SampleKernel<float> SampleKernel<float>::on<GYRE_TARGET::target>();
template SampleKernel<double> SampleKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
