#include "support/circuit.hpp"

#include <cmath>
#include <numbers>

#include <Eigen/LU>

namespace gyre::support {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;

using std::numbers::pi;

Matrix2d circuit_matrix(double k) { return Matrix2d{{-2, -(2 * k + 1)}, {1, k}}; }

Eigen::Vector4d knobs_of(const SynthControls& c) { return {c.cutoff_hz, 2 - 1 / c.q, c.mode, c.band_gain}; }

}  // namespace

std::vector<double> run_definition(const std::vector<double>& input, const SynthControls& start,
                                   const std::vector<SynthControls>& targets, double smoothing_seconds,
                                   double rate) {
  const double share = smoothing_seconds == 0 ? 1 : 1 - std::exp(-1 / (smoothing_seconds * rate));
  Eigen::Vector4d knobs = knobs_of(start);
  Vector2d v = Vector2d::Zero();
  std::vector<double> output;
  for (std::size_t n = 0; n < input.size(); ++n) {
    knobs += share * (knobs_of(targets[n]) - knobs);
    const double k = knobs[1];
    const double p = knobs[2];
    const double t = std::tan(pi * knobs[0] / rate);
    const Matrix2d inverse = (Matrix2d::Identity() - t * circuit_matrix(k)).inverse();
    v = inverse * (Matrix2d::Identity() + t * circuit_matrix(k)) * v +
        inverse * Vector2d(t, 0) * (input[n] + (n > 0 ? input[n - 1] : 0));
    const double c0 = 2 * (1 - p) * p * (2 - k) * knobs[3] - (2 - k) * p;
    output.push_back(c0 * v[0] + (1 - 2 * p + k * c0) * v[1] + p * input[n]);
  }
  return output;
}

std::vector<double> integrate_circuit(const std::function<double(double)>& input,
                                      const std::function<double(double)>& cutoff_hz, double q,
                                      std::size_t frames, double rate) {
  constexpr std::size_t steps = 32;
  const double h = 1 / (rate * steps);
  const auto slope = [&](double time, const Vector2d& v) -> Vector2d {
    return 2 * pi * cutoff_hz(time) * (circuit_matrix(2 - 1 / q) * v + Vector2d(input(time), 0));
  };
  Vector2d v = Vector2d::Zero();
  std::vector<double> output;
  for (std::size_t step = 0; step < frames * steps; ++step) {
    if (step % steps == 0) output.push_back(v[1]);
    const double time = static_cast<double>(step) * h;
    const Vector2d k1 = slope(time, v);
    const Vector2d k2 = slope(time + h / 2, v + h / 2 * k1);
    const Vector2d k3 = slope(time + h / 2, v + h / 2 * k2);
    v += h / 6 * (k1 + 2 * k2 + 2 * k3 + slope(time + h, v + h * k3));
  }
  return output;
}

}  // namespace gyre::support
