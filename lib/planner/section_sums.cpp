#include "planner/section_sums.hpp"

#include <algorithm>

#include "kernels/lane_filter.hpp"
#include "planner/look_ahead.hpp"

namespace gyre::detail {
namespace {

// A section at one frequency.
struct Gains {
  Gains(const Coefficients& s, double cosine, double sine) {
    const double x0 = cosine - s.a00;
    const double x1 = cosine - s.a11;
    const double bottom_real = x0 * x1 - (sine * sine + s.a01);
    const double bottom_imag = sine * (x0 + x1);
    const double top_real = s.c0 * x1 + s.c1;
    const double top_imag = s.c0 * sine;
    const double scale = 1 / (square(bottom_real) + square(bottom_imag) + 1e-64);
    state = {(x1 * x1 + sine * sine) * scale, scale};
    reach = {(square(top_real) + square(top_imag)) * scale,
             (square(s.c0 * s.a01 + s.c1 * x0) + square(s.c1 * sine)) * scale};
    response = {(top_real * bottom_real + top_imag * bottom_imag) * scale,
                (top_imag * bottom_real - top_real * bottom_imag) * scale};
  }

  ForEachState state;
  ForEachState reach;
  std::complex<double> response;
};

}  // namespace

ForEachSignal<Curve> spectra_on(const Grid& grid) {
  Curve pink = grid.weight;
  for (std::size_t i = 1; i < grid.size(); ++i) pink[i] /= grid.angle[i];
  return {grid.weight, {1}, pink};
}

Coefficients::Coefficients(const Section& section)
    : a00(static_cast<double>(section.a.m00)),
      a01(static_cast<double>(section.a.m01)),
      a11(static_cast<double>(section.a.m11)),
      c0(static_cast<double>(section.c.first)),
      c1(static_cast<double>(section.c.second)),
      anchor(static_cast<double>(anchored(section.a).anchor)) {}

SectionSums integrate(const Coefficients& s, const Grid& grid, const Surroundings& around,
                      std::vector<std::complex<double>>& sum) {
  SectionSums sums;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Gains gains(s, grid.cosine[i], grid.sine[i]);
    const double onward = around.onward[i];
    const double turn = square(grid.sine[i]);
    // The mean of |z^n - 1|^2, for even n up to the frames between folds.
    const double moved = std::min(2.0, turn * square(kernels::carry_frames) / 3);
    sum[i] += gains.response;
    const auto add = [&](Signal signal) __attribute__((always_inline)) {
      Excitation& raised = sums.by[signal];
      const double input = around.input[signal][i];
      raised.partial_sum += input * (square(sum[i].real()) + square(sum[i].imag()));
      for (std::size_t k = 0; k < 2; ++k) {
        const double state = gains.state[k] * input;
        raised.state[k] += state;
        raised.moved[k] += state * moved;
        raised.heard[k] += state * onward;
        raised.bend[k] += state * square(turn);
        raised.drift[k] += state * onward * gains.reach[0];
        raised.drift[2 + k] += state * onward * gains.reach[1];
      }
    };
    if (i == 0) {
      add(constant);
    } else {
      add(white);
      add(drifting);
    }
    for (std::size_t k = 0; k < 2; ++k) {
      sums.reach[k] += gains.reach[k] * onward * grid.weight[i];
      sums.peak_reach[k] = std::max(sums.peak_reach[k], gains.reach[k] * onward);
    }
  }
  for (const std::size_t i : around.harmonics) {
    const Gains gains(s, grid.cosine[i], grid.sine[i]);
    for (std::size_t k = 0; k < 2; ++k)
      sums.steady_reach[k] = std::max(sums.steady_reach[k], gains.reach[k] * around.onward[i]);
  }
  return sums;
}

}  // namespace gyre::detail
