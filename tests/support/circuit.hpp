#pragma once

#include <functional>
#include <vector>

#include <gyre/gyre.hpp>

// Two independent models of the synthesiser filter.

namespace gyre::support {

// Its definition, step by step with 2x2 matrices, in double. `targets` has an entry for each sample.
std::vector<double> run_definition(const std::vector<double>& input, const SynthControls& start,
                                   const std::vector<SynthControls>& targets, double smoothing_seconds,
                                   double rate);

// The circuit's differential equation, in fine Runge-Kutta steps, for functions of time in seconds. Gives v2.
std::vector<double> integrate_circuit(const std::function<double(double)>& input,
                                      const std::function<double(double)>& cutoff_hz, double q,
                                      std::size_t frames, double rate);

}  // namespace gyre::support
