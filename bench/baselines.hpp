#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include <gyre/isa.hpp>

namespace gyre::bench {

// Ways to arrange biquads: how many sections are fused, times how many vectors are in flight. Which is the
// fastest depends on the order and the CPU, so all are timed and the best is reported.
inline constexpr std::array<std::string_view, 6> biquad_variants{"scalar_biquads_4", "scalar_biquads_8",
                                                                 "simd_biquads_4x1", "simd_biquads_4x2",
                                                                 "simd_biquads_2x2", "simd_biquads_2x4"};

// What gyre is measured against, compiled for each instruction set as its own kernels are.
struct Baselines {
  // Transposed direct-form biquads in unrolled code, with the state in registers, and the coefficients too if
  // they fit. `sections` is a power of two; each has b0 b1 b2 -a1 -a2, each of those repeated `width` times.
  // The interleaved channels must fill the vectors in flight.
  using Biquads = void(std::size_t sections, const float* coefficients, float* state, const float* in,
                       float* out, std::size_t channels, std::size_t frames);

  std::size_t width;
  std::array<Biquads*, biquad_variants.size()> biquads;
  // Does nothing but multiply-adds, in independent chains, and returns how many.
  std::size_t (*multiply_adds)(float* sink);

  template <Isa isa>
  static Baselines on();
};

}  // namespace gyre::bench
