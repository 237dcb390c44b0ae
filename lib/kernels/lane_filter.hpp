#pragma once

#include <cstddef>
#include <cstdint>

#include <gyre/isa.hpp>

#include "kernels/rows.hpp"
#include "kernels/traits.hpp"

namespace gyre::kernels {

// Frames in a look-ahead step across channels. Longer steps save nothing: the direct terms grow as the
// square.
inline constexpr std::size_t lane_step = 4;
static_assert(widest_vector % lane_step == 0);

// A carried state is folded into its base this often. Until then it moves little, if it needed carrying.
inline constexpr std::size_t carry_frames = 64;

// Planar channels are fetched ahead in runs of this many frames, so a shorter lead would come too late.
inline constexpr std::size_t planar_stretch = 512;

// Vector operations for one frame of one vector of channels.
struct LaneCost {
  // A step's triangle of direct terms.
  static constexpr double stage_multiplies = (lane_step + 1) / 2.0;
  // A step takes 2 L for the outputs, 2 L - 3 for the inputs and 4 for the increment,
  static constexpr double section_multiplies = (4.0 * lane_step + 1) / lane_step;
  // and adds that to the two states.
  static constexpr double section = section_multiplies + 2.0 / lane_step;
  // Carried states take one more addition each, and three to fold.
  static constexpr double carrying = 2.0 / lane_step + 6.0 / carry_frames;
  // The rest are measured: moving the samples on to the next stage,
  static constexpr double stage = stage_multiplies + 0.5;
  // a pass of double stages over float samples,
  static constexpr double widening = 8;
  // and the copy out of a tile, for a part-filled vector.
  static constexpr double part_filled = 2;
};

// Where a section's coefficients lie for a step of L frames. A stage is the first L samples of its impulse
// response, and then its sections.
//
// A slow pole makes A^L nearly I, and one near Nyquist nearly -I if L is odd. The anchor is that 1 or -1. The
// table holds only what is left, which float keeps to full precision however small it is.
template <std::size_t L>
struct LaneSection {
  static constexpr std::size_t outputs = 0;                       // C A^i: L pairs
  static constexpr std::size_t inputs = outputs + 2 * L;          // A^n B for n = 1 to L - 1: pairs
  static constexpr std::size_t increment = inputs + 2 * (L - 1);  // A^L - anchor I, by rows
  static constexpr std::size_t anchor = increment + 4;
  static constexpr bool has_anchor = L % 2 == 1;  // For an even L it is 1.
  static constexpr std::size_t size = anchor + (has_anchor ? 1 : 0);
};

// Consecutive stages of one precision, which run in one pass over the samples.
template <class Real>
struct LaneTables {
  // Each coefficient is a whole vector: that is no slower to load than a broadcast, and lets lanes differ.
  struct Table {
    const Real* data;
    std::size_t stride;  // From one vector of channels to the next; 0 if they share a design.
  };

  const std::uint32_t* sections;  // For each stage.
  std::size_t stages;
  std::size_t states;  // For one channel.
  Table long_step;
  Table single_step;
  // For float: from each state's base to its remainder, and whether whole steps carry. See carry.hpp.
  std::ptrdiff_t to_remainder = 0;
  bool carried = false;
};

// Filters with a lane for each channel. The state is indexed [vector][state][lane].
template <class Sample, class Real>
struct LaneKernel {
  std::size_t width;  // `channels` is a multiple of this.
  void (*run)(const LaneTables<Real>& tables, Real* state, Rows<const Sample> in, Rows<Sample> out,
              std::size_t channels, std::size_t frames, Upcoming<Sample> upcoming);
  // For a multiple of widest_vector frames. Null unless Sample is Real.
  void (*run_planar)(const LaneTables<Real>& tables, Real* state, const PlanarVector<Sample>& samples,
                     std::size_t frames);
  // The frames and the band are multiples of widest_vector. Returns how many outputs saturated. Null but for
  // vectors of float.
  std::size_t (*run_integers)(const LaneTables<Real>& tables, Real* state, const IntegerVectors& samples,
                              std::size_t channels, std::size_t frames);

  template <Isa isa>
  static LaneKernel on();
};

}  // namespace gyre::kernels
