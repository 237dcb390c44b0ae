#pragma once

#include <string_view>
#include <vector>

namespace gyre {

/// An instruction set that kernels are compiled for.
enum class Isa {
  scalar,  ///< No vectors, on any CPU.
  sse2,    ///< Every x86-64.
  avx2,    ///< With FMA.
  avx512,  ///< F, CD, DQ, BW and VL.
  neon     ///< Every AArch64.
};

/// The enumerator's name, as `GYRE_ISA` spells it.
std::string_view to_string(Isa isa) noexcept;

/// The instruction sets that this build can run on this CPU, narrowest first.
std::vector<Isa> available_isas();

/// What a new object uses unless its options say otherwise: the set named by the environment variable
/// `GYRE_ISA`, or else the widest available. Throws Error if the variable names an unknown or unavailable
/// set.
Isa default_isa();

}  // namespace gyre
