#pragma once

#include <cstdint>

namespace gyre::detail {

// For its lifetime: subnormals are zero, rounding is to nearest, and nothing traps. A decaying state would
// otherwise end up subnormal, where arithmetic can be a hundred times slower. It does nothing but on x86-64
// and AArch64.
class FloatMode {
 public:
  FloatMode() noexcept : saved_(read()) {
    // Writing the mode drains the pipeline, so callers that have set it already are spared.
    if (wanted(saved_) != saved_) write(wanted(saved_));
  }
  ~FloatMode() {
    if (wanted(saved_) != saved_) write(saved_);
  }
  FloatMode(const FloatMode&) = delete;
  FloatMode& operator=(const FloatMode&) = delete;

 private:
  using Bits = std::uint64_t;

#if defined(__SSE2__)
  static Bits read() noexcept { return __builtin_ia32_stmxcsr(); }
  static void write(Bits mode) noexcept { __builtin_ia32_ldmxcsr(static_cast<unsigned>(mode)); }
  static Bits wanted(Bits mode) noexcept {
    constexpr Bits sticky_flags = 0x3F;
    constexpr Bits flush_and_mask_all = 0x9FC0;
    return (mode & sticky_flags) | flush_and_mask_all;
  }
#elif defined(__aarch64__)
  static Bits read() noexcept {
    Bits mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(Bits mode) noexcept { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
  static Bits wanted(Bits mode) noexcept {
    constexpr Bits rounding_and_traps = 0xC09F00;
    constexpr Bits flush = 0x1000000;
    return (mode & ~rounding_and_traps) | flush;
  }
#else
  static Bits read() noexcept { return 0; }
  static void write(Bits /*mode*/) noexcept {}
  static Bits wanted(Bits mode) noexcept { return mode; }
#endif

  Bits saved_;
};

}  // namespace gyre::detail
