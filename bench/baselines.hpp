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
// The same in double, on float samples.
inline constexpr std::array<std::string_view, 4> double_variants{"double_biquads_4x1", "double_biquads_4x2",
                                                                 "double_biquads_2x2", "double_biquads_2x4"};

// Of scalar biquads for ten bands in stereo: 10 or 5 fused on one channel at a time, and 5 or 2 on both.
inline constexpr std::size_t ten_biquad_variants = 4;

// What gyre is measured against, compiled for each instruction set as its own kernels are.
struct Baselines {
  // Transposed direct-form biquads in unrolled code, with the state in registers, and the coefficients too if
  // they fit. `sections` is a power of two; each has b0 b1 b2 -a1 -a2, each of those repeated `width` times.
  // The interleaved channels must fill the vectors in flight.
  template <class Real>
  using Biquads = void(std::size_t sections, const Real* coefficients, Real* state, const float* in,
                       float* out, std::size_t channels, std::size_t frames);

  std::size_t width;
  std::array<Biquads<float>*, biquad_variants.size()> biquads;
  std::array<Biquads<double>*, double_variants.size()> double_biquads;
  std::array<Biquads<float>*, ten_biquad_variants> ten_biquads;
  // The loop that anyone would write first, for any number of sections, with no coefficient repeated.
  Biquads<float>* plain_loop;
  // For one channel and 4 or 8 sections, at most `width`. Each has a lane, and takes its neighbour's last
  // output, so the result is late by one frame less than there are sections. Each coefficient is a vector.
  Biquads<float>* lane_a_section;
  // Interleaved saws, with a lane for each voice. `voices` is whole pairs of vectors.
  void (*poly_bleps)(const float* cycles_per_frame, float* phases, float* out, std::size_t voices,
                     std::size_t frames);
  // Halves the rate of interleaved channels with two chains of four all-pass sections, fused and in
  // registers, for one and for two vectors at a time. Each channel has 10 states. The first input of a pair
  // is the delayed chain's, so an output is that of the second.
  std::array<void (*)(const float* coefficients, float* state, const float* in, float* out,
                      std::size_t channels, std::size_t output_frames),
             2>
      all_pass_chains;
  // Does nothing but multiply-adds, in independent chains, and returns how many.
  std::size_t (*multiply_adds)(float* sink);

  template <Isa isa>
  static Baselines on();
};

}  // namespace gyre::bench
