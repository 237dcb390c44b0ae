#pragma once

#include <cstddef>

#include <gyre/isa.hpp>

namespace gyre::kernels {

// What the rest of gyre must know of an instruction set. vector.hpp checks it against the compiler's view.
struct IsaTraits {
  std::size_t vector_bytes;  // 0 if there are no vectors.
  std::size_t registers;
  bool fuses;  // Whether madd() is sure to round once.

  constexpr std::size_t width(std::size_t sample_bytes) const {
    return vector_bytes == 0 ? 1 : vector_bytes / sample_bytes;
  }
};

// There is no default case, so that the compiler asks about each new instruction set.
constexpr IsaTraits traits_of(Isa isa) {
  switch (isa) {
    case Isa::scalar: break;
    case Isa::sse2: return {16, 16, false};
    case Isa::avx2: return {32, 16, true};
    case Isa::avx512: return {64, 32, true};
    case Isa::neon: return {16, 32, true};
  }
  return {0, 16, false};
}

// The most samples in a vector, on any instruction set. The lane and time kernels' steps divide it.
inline constexpr std::size_t widest_vector = 16;

// The most frames in one call of a kernel that runs along time.
inline constexpr std::size_t time_chunk = 512;

// Whether a state of this type has a remainder beside it. See carry.hpp.
template <class Real>
inline constexpr bool can_carry = sizeof(Real) == sizeof(float);

// A part-filled vector wastes its other lanes, so up to this many left-over channels may run along time.
constexpr std::size_t most_time_channels(std::size_t width) { return width / 2; }

}  // namespace gyre::kernels
