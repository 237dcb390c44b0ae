#pragma once

#include <optional>

#include <gyre/isa.hpp>

namespace gyre::detail {

// The forced instruction set or the default one. Throws if it cannot run here.
Isa choose_isa(std::optional<Isa> forced);

// A kernel's table of functions, as compiled for an available instruction set.
template <class Kernel>
Kernel kernel_for(Isa isa) {
  switch (isa) {
#if defined(__x86_64__)
    case Isa::sse2: return Kernel::template on<Isa::sse2>();
    case Isa::avx2: return Kernel::template on<Isa::avx2>();
    case Isa::avx512: return Kernel::template on<Isa::avx512>();
#elif defined(__aarch64__)
    case Isa::neon: return Kernel::template on<Isa::neon>();
#endif
    default: return Kernel::template on<Isa::scalar>();
  }
}

}  // namespace gyre::detail
