#pragma once

#include "kernels/oscillator_edges.hpp"
#include "kernels/scan.hpp"

namespace gyre::kernels::GYRE_TARGET {

// The filter is linear, so the states at the ends of the slices are a prefix scan, and each slice's output
// lacks only the decay of the state before it.
template <class T>
void join_slices(const OscillatorModel<T>& model, T* states, T* tile, size_t frames) {
  constexpr size_t w = width<T>;
  const size_t row = 2 * model.modes;
  const T* const strides = model.strides;
  const Vec<T> zero = splat(T{0});
  Vec<T> before[most_oscillator_states];
  for (size_t k = 0; k < row; k += 2) {
    Vec<T> real = load_aligned(states + k * w);
    Vec<T> imaginary = load_aligned(states + (k + 1) * w);
    size_t span = frames;
    scan<T>([&](auto earlier) __attribute__((always_inline)) {
      const T* const power = strides + span * row + k;
      const Vec<T> old[2] = {earlier(real, zero), earlier(imaginary, zero)};
      real = madd(splat(power[0]), old[0], madd(splat(-power[1]), old[1], real));
      imaginary = madd(splat(power[1]), old[0], madd(splat(power[0]), old[1], imaginary));
      span *= 2;
    });
    store(states + k * w, real);
    store(states + (k + 1) * w, imaginary);
    before[k] = delayed<T, 1>(real, zero);
    before[k + 1] = -delayed<T, 1>(imaginary, zero);
  }
  for (size_t f = 0; f < frames; ++f) {
    Vec<T> y = load_aligned(tile + f * w);
    for_each_state(
        model, [&](size_t k)
                   __attribute__((always_inline)) { y = madd(splat(strides[f * row + k]), before[k], y); });
    store(tile + f * w, y);
  }
}

}  // namespace gyre::kernels::GYRE_TARGET
