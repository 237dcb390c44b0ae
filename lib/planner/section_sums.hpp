#pragma once

#include <array>

#include "planner/spectrum.hpp"
#include "state_space/section.hpp"

namespace gyre::detail {

// The inputs on which errors are predicted.
enum Signal : std::size_t {
  white,
  constant,
  // Power as 1 / f. That is the envelope of every spectrum that falls as 1 / f^2 from some corner, and so it
  // stands for a step, and for brown noise of any length.
  drifting,
  signal_count
};

template <class T>
using ForEachSignal = std::array<T, signal_count>;
using ForEachState = std::array<double, 2>;

// Each signal's power at each of the grid's frequencies. The constant's stops after the first.
ForEachSignal<Curve> spectra_on(const Grid& grid);

// A section in double, which is enough to estimate with.
struct Coefficients {
  explicit Coefficients(const Section& section);

  double a00, a01, a11, c0, c1, anchor;
};

// What lies before a stage and after it.
struct Surroundings {
  ForEachSignal<Curve> input;  // The spectra that reach it.
  Curve onward;                // The power gain of the later stages.
  // The grid's frequencies at which something that repeats with a kernel's step has its power.
  std::vector<std::size_t> harmonics;
};

// The powers that one signal raises in a section.
struct Excitation {
  ForEachState state{};
  ForEachState moved{};           // A carried state's remainder.
  ForEachState heard{};           // A state's power, weighted by the gain of the later stages.
  ForEachState bend{};            // A state's second difference.
  std::array<double, 4> drift{};  // The output's change for an error in each entry of A.
  double partial_sum = 0;         // The stage's output, with the sections so far.
};

// Integrals over frequency for one section. "Reach" is the power gain from an error in a state to the
// filter's output.
struct SectionSums {
  ForEachSignal<Excitation> by{};
  ForEachState reach{};  // For white noise.
  ForEachState peak_reach{};
  ForEachState steady_reach{};  // For an error that is the same at every step.
};

// `sum` is the response of the stage so far, and gains this section's.
SectionSums integrate(const Coefficients& s, const Grid& grid, const Surroundings& around,
                      std::vector<std::complex<double>>& sum);

}  // namespace gyre::detail
