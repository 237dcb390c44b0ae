// Least squares over frequency: each state is a filter of the input, so the new ones are fitted as sums of
// the old. For the input spectrum assumed, the fit is never worse than starting from rest.
#include "filter/handover.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/checks.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/mixing.hpp"
#include "planner/spectrum.hpp"
#include "state_space/least_squares.hpp"

namespace gyre::detail {
namespace {

using Complex = std::complex<double>;

void add_poles(const Realization& realization, std::vector<Factor>& factors) {
  for (const Stage& stage : realization.stages) {
    for (const Section& s : stage.bank.sections) {
      const Wide height = std::sqrt(-s.a.m01);
      factors.push_back(
          {.poles = {Root(s.a.m00, height), Root(s.a.m11, -height)}, .zeros = {}, .zero_count = 0});
    }
  }
}

// Pink noise and white noise: between them, most of what people filter. The pink levels off below `corner`,
// where the old filter remembers nothing: or else its last few samples would be taken for a slow swell.
double assumed_power(const Grid& grid, std::size_t i, double corner) {
  return grid.weight[i] * (1 + 1 / (grid.angle[i] + corner));
}

// A row for each state, and columns for the real and imaginary parts of its response at each frequency.
Matrix<double> state_responses(const Realization& realization, const Grid& grid, double corner) {
  std::size_t states = 0;
  for (const Stage& stage : realization.stages) states += 2 * stage.bank.sections.size();
  Matrix<double> responses(states, 2 * grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i) {
    // Just outside the circle, so that an integrator's response is finite.
    const Complex z = Complex(grid.cosine[i], grid.sine[i]) * (1 + 1e-12);
    Complex input = std::sqrt(assumed_power(grid, i, corner));
    std::size_t row = 0;
    for (const Stage& stage : realization.stages) {
      Complex output = static_cast<double>(stage.bank.direct) * input;
      for (const Section& s : stage.bank.sections) {
        const Complex shifted = z - static_cast<double>(s.a.m11);
        const Complex second =
            input / ((z - static_cast<double>(s.a.m00)) * shifted - static_cast<double>(s.a.m01));
        const Complex first = shifted * second;
        for (const Complex state : {first, second}) {
          responses(row, 2 * i) = state.real();
          responses(row++, 2 * i + 1) = state.imag();
        }
        output += static_cast<double>(s.c.first) * first + static_cast<double>(s.c.second) * second;
      }
      input = output;
    }
  }
  return responses;
}

std::vector<double> fitted_matrix(const Realization& from, const Realization& to) {
  std::vector<Factor> poles;
  add_poles(from, poles);
  double corner = 1;
  for (const Factor& factor : poles) {
    for (const Root pole : factor.poles)
      corner = std::min(corner, 1e-7 + static_cast<double>(std::abs(1.0_w - pole)));
  }
  add_poles(to, poles);
  const Grid grid(poles);
  // The old states carry rounding noise, which the fit must not amplify.
  constexpr double ridge = 1e-10;
  const Matrix<double> fit =
      least_squares_fit(state_responses(from, grid, corner), state_responses(to, grid, corner), ridge);
  return {fit.values().begin(), fit.values().end()};
}

}  // namespace

Handover::Handover(const ChannelPlans::Entry& from, const ChannelPlans::Entry& to)
    : dot_(kernel_for<kernels::MixingKernel<double>>(to.plan.isa).dot),
      matrix_(fitted_matrix(from.realization, to.realization)),
      old_settled_(from.settled),
      new_settled_(to.settled) {
  // A steep low-pass remembers for as long as its poles delay together, which is longer than any one does.
  double delay = 0;
  for (const std::complex<double> pole : to.design.poles()) {
    memory_frames_ = std::max(memory_frames_, 1 / std::abs(1.0 - pole));
    if (pole != 1.0) delay += (pole / (1.0 - pole)).real();
  }
  memory_frames_ = std::max(memory_frames_, delay);
  if (settles(from) && settles(to)) return;
  std::ranges::fill(old_settled_, 0);
  std::ranges::fill(new_settled_, 0);
}

void Handover::apply(const double* old_state, double offset, double* new_state) const {
  const std::size_t columns = old_settled_.size();
  std::array<double, most_states> unsettled;
  for (std::size_t k = 0; k < columns; ++k) unsettled[k] = old_state[k] - offset * old_settled_[k];
  const double* row = matrix_.data();
  for (std::size_t k = 0; k < new_settled_.size(); ++k, row += columns)
    new_state[k] = offset * new_settled_[k] + dot_(row, unsettled.data(), columns);
}

}  // namespace gyre::detail
