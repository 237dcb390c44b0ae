#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "compare/netlist.hpp"

// A policy says how a sum's coefficients are rounded (shift_for, coefficient, exact), how the sum is formed
// (Accumulator, finish), and how numbers come in, are stored and go out.

namespace gyre::detail {

enum class StateRounding { none, f32, q15 };

template <class Real, StateRounding Rounding = StateRounding::none>
struct Floating {
  using Value = Real;

  struct Accumulator {
    void add(Real coefficient, Real value) { sum += coefficient * value; }
    Real sum = 0;
  };

  static int shift_for(std::span<const Netlist::Term> /*terms*/) { return 0; }
  static Real coefficient(Wide exact, int /*shift*/) { return static_cast<Real>(exact); }
  static Wide exact(Real coefficient, int /*shift*/) { return coefficient; }
  static Real finish(Accumulator total, int /*shift*/, std::uint64_t& /*saturations*/) { return total.sum; }
  static Real from_double(double value, std::uint64_t& /*saturations*/) { return static_cast<Real>(value); }
  static double to_double(Real value) { return value; }

  static Real stored(Real value) {
    if constexpr (Rounding == StateRounding::f32) return static_cast<float>(value);
    if constexpr (Rounding == StateRounding::q15) return std::rint(value * 32768) / 32768;
    return value;
  }
};

// Values are integers over 2^Bits. A sum's coefficients are integers of the same length over 2^shift.
template <int Bits>
struct Fixed {
  using Value = std::int64_t;

  static constexpr Value one = Value{1} << Bits;

  // Exact, in two words, since hundreds of 62-bit products would overflow one.
  struct Accumulator {
    void add(Value coefficient, Value value) {
      high += coefficient * value >> 16;
      low += coefficient * value & 0xFFFF;
    }
    Value high = 0;
    Value low = 0;
  };

  // The largest shift at which every coefficient fits. A power of two needs no multiplier, so it may be one
  // larger.
  static int shift_for(std::span<const Netlist::Term> terms) {
    int shift = 62;
    const auto overflows = [&](const Netlist::Term& term) {
      const Wide scaled = std::ldexp(term.coefficient, shift);
      return std::abs(scaled) != one && (std::round(scaled) >= one || std::round(scaled) < -one);
    };
    while (shift > 0 && std::ranges::any_of(terms, overflows)) --shift;
    return shift;
  }

  static Value coefficient(Wide exact, int shift) {
    return static_cast<Value>(std::clamp<Wide>(std::round(std::ldexp(exact, shift)), -one, one));
  }
  static Wide exact(Value coefficient, int shift) {
    return std::ldexp(static_cast<Wide>(coefficient), -shift);
  }

  // Rounds to nearest, with halves going up.
  static Value finish(Accumulator total, int shift, std::uint64_t& saturations) {
    const Value high = total.high + (total.low >> 16);
    if (shift > 16) return saturated((high + (Value{1} << (shift - 17))) >> (shift - 16), saturations);
    const Value whole = std::clamp(high, -2 * one, 2 * one) * 0x10000 + (total.low & 0xFFFF);
    return saturated((whole + (Value{1} << shift >> 1)) >> shift, saturations);
  }

  static Value from_double(double value, std::uint64_t& saturations) {
    return saturated(std::llrint(std::clamp(value, -2.0, 2.0) * one), saturations);
  }
  static double to_double(Value value) { return static_cast<double>(value) / one; }
  static Value stored(Value value) { return value; }

  static Value saturated(Value value, std::uint64_t& saturations) {
    const Value limited = std::clamp(value, -one, one - 1);
    saturations += limited != value ? 1 : 0;
    return limited;
  }
};

}  // namespace gyre::detail
