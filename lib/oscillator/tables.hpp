#pragma once

#include <gyre/oscillator_bank.hpp>

#include "design/factors.hpp"

namespace gyre::detail {

inline constexpr std::size_t most_anti_alias_poles = 32;

Design anti_alias_design(const OscillatorOptions& options, double rate);

// The filter as first-order complex modes: q <- pole q + gain x, y = direct x + the sum of Re q.
// A conjugate pair is one mode, which is its coupled-form section.
struct ModalFilter {
  struct Mode {
    Root pole;
    Root gain;
  };

  // Throws if the modes cancel so much that `roundoff` would be heard.
  ModalFilter(const Design& design, double roundoff);

  std::vector<Mode> modes;
  Wide direct = 0;
};

// What a run of s fine samples does to one mode, for s = 0 to M.
struct RunEffect {
  Root power;  // A^s
  Root pulse;  // A^s B: of one fine sample, s fine samples ago.
  // T_c[s]: of t^c, with t in output samples since the run began, and each fine sample the mean of that.
  std::array<Root, 4> polynomial;
};

std::vector<RunEffect> run_effects(const ModalFilter::Mode& mode, std::size_t oversampling);

}  // namespace gyre::detail
