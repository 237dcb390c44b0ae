#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

namespace gyre::bench {

// What gyre is measured against, compiled for each instruction set as its own kernels are.
template <class T>
struct Baselines {
  std::size_t width;

  // Transposed direct-form biquads, with 1, 2, 4, 8 or 16 sections fixed at compile time and fused, and the state
  // in registers. A section's coefficients are b0 b1 b2 -a1 -a2, each repeated `width` times.
  // `vectors`, 1 or 2, are in flight at once; the interleaved channels must fill them.
  void (*simd_biquads)(std::size_t sections, std::size_t vectors, const T* coefficients, T* state, const T* in, T* out,
                       std::size_t channels, std::size_t frames);
  // The same, a channel at a time.
  void (*scalar_biquads)(std::size_t sections, const T* coefficients, T* state, const T* in, T* out, std::size_t channels,
                         std::size_t frames);
  // Does nothing but multiply-adds, in independent chains, and returns how many.
  std::size_t (*multiply_adds)(T* sink);

  template <Isa isa>
  static Baselines on();
};

}  // namespace gyre::bench
