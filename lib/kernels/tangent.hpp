#pragma once

#include "kernels/vector.hpp"

namespace gyre::kernels::GYRE_TARGET {

// tan(pi f) (1/4 - f^2) / f, as a polynomial in f^2: Chebyshev interpolants on [0, 1/4], good to 4e-8 and
// 3e-17.
template <class T>
GYRE_INLINE Vec<T> tangent_without_pole(Vec<T> squared) {
  constexpr double for_float[] = {-0.02998926172409164, -0.050903651352425639, -0.13492818698887593,
                                  -0.55773124315453883, 0.78539813823969233};
  constexpr double for_double[] = {-0.00032218929793832311, -0.00028194933492730144, -0.00089758820984520887,
                                   -0.0019323816266016273,  -0.0043729668930443246,  -0.0098797675990046086,
                                   -0.022512943742170547,   -0.052636644067453373,   -0.1347694005930726,
                                   -0.55773626356479247,    0.78539816339744829};
  const double* terms = sizeof(T) == 4 ? for_float : for_double;
  Vec<T> sum = splat(static_cast<T>(terms[0]));
  GYRE_UNROLLED_FOR (size_t k = 1; k < (sizeof(T) == 4 ? 5 : 11); ++k)
    sum = madd(sum, squared, splat(static_cast<T>(terms[k])));
  return sum;
}

// tan(pi f) as a fraction, so that it can share a later division. f is from 0 up to 1/2.
template <class T>
struct Tangent {
  GYRE_INLINE explicit Tangent(Vec<T> f)
      : top(f * tangent_without_pole<T>(f * f)),
        bottom(traits_of(target).fuses ? madd(negated(f), f, splat(T{0.25}))
                                       : (splat(T{0.5}) - f) * (splat(T{0.5}) + f)) {}

  Vec<T> top;
  Vec<T> bottom;
};

}  // namespace gyre::kernels::GYRE_TARGET
