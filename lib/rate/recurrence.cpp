#include "rate/recurrence.hpp"

#include <utility>

#include "base/division.hpp"

namespace gyre::detail {

Recurrence::Recurrence(RateChange rate_change, std::vector<Stage> stages)
    : change(rate_change), period(change.in().every) {
  for (const Stage& stage : stages) states += 2 * stage.bank.sections.size();
  live_states = states;
  tick = [all = std::move(stages), gain = static_cast<Wide>(period)](std::size_t, Wide input, Wide* q) {
    for (const Stage& stage : all) {
      Wide output = stage.bank.direct * input;
      for (const auto& [a, c] : stage.bank.sections) {
        const Vector2 next = a * Vector2{q[0], q[1]};
        output += c.first * q[0] + c.second * q[1];
        *q++ = next.first + input;
        *q++ = next.second;
      }
      input = output;
    }
    return gain * input;
  };
}

// The states are those of kernels::HalfBandKernel.
Recurrence::Recurrence(RateChange rate_change, const HalfBand& filter)
    : change(rate_change),
      states(round_up(filter.coefficients.size() + 1, 2)),
      live_states(filter.coefficients.size() + 1),
      period(2) {
  tick = [a = filter.coefficients, is_down = change.is_down](std::size_t phase, Wide input, Wide* q) {
    const auto through = [&](std::size_t chain) {
      Wide x = input;
      for (std::size_t k = chain; k < a.size(); k += 2) {
        const Wide next = x - a[k] * q[k];
        x = a[k] * next + std::exchange(q[k], next);
      }
      return x;
    };
    Wide& delayed = q[a.size()];
    if (a.size() % 2 == 0) q[a.size() + 1] = 0;
    if (phase == (is_down ? 1 : 0)) delayed = through(1);
    if (phase == 1) return delayed;
    return is_down ? (through(0) + delayed) / 2 : through(0);
  };
}

// Each column is the answer to one state, or one input, of 1.
StepMap Recurrence::step(std::size_t phase, std::size_t frames) const {
  const std::size_t inputs = change.in().from(phase).frames_before(frames);
  const std::size_t outputs = change.out().from(phase).frames_before(frames);
  StepMap map{frames, {states, states}, {states, inputs}, {outputs, states}, {outputs, inputs}};
  for (std::size_t column = 0; column < states + inputs; ++column) {
    const bool is_state = column < states;
    const std::size_t own = is_state ? column : column - states;
    std::vector<Wide> q(states);
    if (is_state) q[own] = 1;
    for (std::size_t f = change.factor - lag; f < change.factor && is_state; ++f) tick(f, 0, q.data());
    std::vector<Wide> kept;
    for (std::size_t f = 0, now = phase, taken = 0, given = 0; f < frames; ++f) {
      const bool has_input = change.is_down || now == 0;
      const Wide y = tick(now, has_input && taken++ == own && !is_state ? 1 : 0, q.data());
      if (!change.is_down || now == 0) (is_state ? map.o : map.h)(given++, own) = y;
      now = now + 1 == change.factor ? 0 : now + 1;
      if (f + 1 + lag == frames) kept = q;
    }
    if (is_state) kept[own] -= 1;
    for (std::size_t i = 0; i < states; ++i) (is_state ? map.e : map.k)(i, own) = kept[i];
  }
  return map;
}

std::vector<double> Recurrence::settled() const {
  const StepMap map = step(0, period);
  std::vector<Wide> drive(states);
  for (std::size_t i = 0; i < states; ++i) {
    for (std::size_t j = 0; j < map.k.columns(); ++j) drive[i] += map.k(i, j);
  }
  drive = solve_by_pairs(Wide{0}, map.e, std::move(drive));
  drive.resize(live_states);
  return {drive.begin(), drive.end()};
}

}  // namespace gyre::detail
