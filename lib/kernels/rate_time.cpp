// A change of rate on one channel, a step of several frames at a time:
//
//   (y, d) = G (x, q);   q = q + d
//
// Outputs and states share the lanes, so for a low order one multiply-add takes an input to them all.
#include "kernels/rate_time.hpp"

#include "base/precondition.hpp"
#include "kernels/carry.hpp"
#include "kernels/moves.hpp"
#include "kernels/traits.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// V vectors of rows. Neighbouring columns go to different sums, which need not wait for one another.
template <size_t V, class Real>
class RowSums {
 public:
  GYRE_INLINE RowSums() {
    GYRE_UNROLLED_FOR (size_t i = 0; i < ways * V; ++i) sums_[i / V][i % V] = splat(Real{0});
  }
  GYRE_INLINE explicit RowSums(const Vec<Real> (&start)[V]) : RowSums() {
    GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) sums_[0][v] = start[v];
  }

  GYRE_INLINE void add_columns(const Real*& table, const Real* from, size_t count) {
    GYRE_ROLLED_FOR (; count >= 4; count -= 4) {
      GYRE_UNROLLED_FOR (size_t k = 0; k < 4; ++k) add_column(table, *from++, sums_[k % ways]);
    }
    if ((count & 2U) != 0) {
      GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) add_column(table, *from++, sums_[k]);
    }
    if ((count & 1U) != 0) add_column(table, *from, sums_[ways - 1]);
  }

  GYRE_INLINE Vec<Real> total(size_t v) const {
    const Vec<Real> two = sums_[0][v] + sums_[1][v];
    return ways == 2 ? two : two + (sums_[ways - 2][v] + sums_[ways - 1][v]);
  }

 private:
  static constexpr size_t ways = V <= 2 ? 4 : 2;

  GYRE_INLINE static void add_column(const Real*& table, Real value, Vec<Real> (&sums)[V]) {
    const Vec<Real> x = splat(value);
    GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v, table += width<Real>)
      sums[v] = madd(load_aligned(table), x, sums[v]);
  }

  Vec<Real> sums_[ways][V];
};

// Adds a step's sums to a vector of states. `is_state` keeps the outputs that share it from piling up.
template <class Real>
GYRE_INLINE void add_step(Vec<Real> sum, Vec<Real> is_state, bool carried, Vec<Real>& base,
                          Vec<Real>& remainder) {
  if (can_carry<Real> && carried) {
    remainder = madd(is_state, sum, remainder);
    fold(base, remainder);
  } else {
    base = madd(is_state, sum, base);
  }
}

// There is room for `room` samples at `out`; any past this step's own are soon written over.
template <size_t V, class Real>
GYRE_INLINE void put_rows(const Vec<Real> (&rows)[V], size_t row, Real* out, size_t room) {
  constexpr size_t w = width<Real>;
  if (row + V * w <= room) [[likely]] {
    GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) store(out + row + v * w, rows[v]);
    return;
  }
  GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v, row += w) {
    if (row < room) row + w <= room ? store(out + row, rows[v]) : store_first(out + row, room - row, rows[v]);
  }
}

// Adds the states' columns to a band whose inputs have been summed, and writes its outputs.
template <size_t V, class Real>
GYRE_INLINE void finish_band(const RateTimeStep<Real>& step, RowSums<V, Real> sums, const Real*& table,
                             size_t row, const Real* before, Real* out, size_t room, Vec<Real> (&totals)[V]) {
  sums.add_columns(table, before + step.lead_rows, step.states);
  GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) totals[v] = sums.total(v);
  put_rows(totals, row, out, room);
}

template <size_t V, class Real>
GYRE_INLINE void run_band(const RateTimeStep<Real>& step, const Real*& table, size_t row, const Real* before,
                          const Real* in, Real* out, size_t room, Vec<Real> (&totals)[V]) {
  RowSums<V, Real> sums;
  sums.add_columns(table, in, step.inputs);
  finish_band(step, sums, table, row, before, out, room, totals);
}

// A decimator's steps are mostly inputs, and this many share each load of their columns.
constexpr size_t steps_together = 4;

template <size_t V, class Real>
GYRE_INLINE void sum_inputs_together(const Real* table, const Real* in, size_t inputs,
                                     Vec<Real> (&drives)[steps_together][V]) {
  constexpr size_t ways = V == 1 ? 2 : 1;
  Vec<Real> sums[ways][steps_together][V];
  const Real* from[steps_together];
  GYRE_UNROLLED_FOR (size_t s = 0; s < steps_together; ++s) {
    from[s] = in + s * inputs;
    GYRE_UNROLLED_FOR (size_t i = 0; i < ways * V; ++i) sums[i / V][s][i % V] = splat(Real{0});
  }
  const auto add_columns = [&]<size_t Count>(std::integral_constant<size_t, Count>)
      __attribute__((always_inline)) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < Count; ++k) {
      Vec<Real> column[V];
      GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v, table += width<Real>)
        column[v] = in_register(load_aligned(table));
      GYRE_UNROLLED_FOR (size_t i = 0; i < steps_together * V; ++i) {
        Vec<Real>& sum = sums[k % ways][i / V][i % V];
        sum = madd(column[i % V], splat(from[i / V][k]), sum);
      }
    }
    GYRE_UNROLLED_FOR (size_t s = 0; s < steps_together; ++s) from[s] = opaque(from[s] + Count);
  };
  GYRE_ROLLED_FOR (; inputs >= 8; inputs -= 8) add_columns(std::integral_constant<size_t, 8>());
  GYRE_ROLLED_FOR (; inputs != 0; --inputs) add_columns(std::integral_constant<size_t, 1>());
  GYRE_UNROLLED_FOR (size_t i = 0; i < steps_together * V; ++i)
    drives[i / V][i % V] =
        ways == 1 ? sums[0][i / V][i % V] : sums[0][i / V][i % V] + sums[ways - 1][i / V][i % V];
}

// For a last band of V vectors, whose last one or two hold all the states. Those stay in registers.
template <size_t V, class Real>
[[gnu::noinline]] void run_with_few_states(const RateTimeStep<Real>& shared_step, const Real* before,
                                           Real* after, const Real* in, Real* out, size_t count) {
  constexpr size_t w = width<Real>;
  constexpr size_t held = V < 2 ? V : 2;
  const RateTimeStep<Real> step = shared_step;
  const size_t rows = step.vectors * w;
  const size_t first_held = rows - held * w;
  Vec<Real> is_state[held];
  Vec<Real> bases[held];
  Vec<Real> remainders[held];
  GYRE_UNROLLED_FOR (size_t v = 0; v < held; ++v) {
    is_state[v] = load_aligned(step.is_state + first_held + v * w);
    bases[v] = load_aligned(before + first_held + v * w);
    remainders[v] = load_aligned(before + rows + first_held + v * w);
  }
  Vec<Real> totals[V];
  const auto end_step = [&]() __attribute__((always_inline)) {
    GYRE_UNROLLED_FOR (size_t v = 0; v < held; ++v) {
      add_step(totals[V - held + v], is_state[v], step.carried, bases[v], remainders[v]);
      store(after + first_held + v * w, bases[v]);
    }
    before = after;
    in += step.inputs;
    out += step.outputs;
  };
  if constexpr (V <= 2) {
    while (step.vectors == V && step.inputs > step.states && count >= steps_together) {
      Vec<Real> drives[steps_together][V];
      sum_inputs_together(step.table, in, step.inputs, drives);
      GYRE_ROLLED_FOR (size_t s = 0; s < steps_together; ++s, --count, end_step()) {
        const Real* table = step.table + step.inputs * V * w;
        finish_band(step, RowSums<V, Real>(drives[s]), table, 0, before, out, count * step.outputs, totals);
      }
    }
  }
  for (; count != 0; --count, end_step()) {
    const Real* table = step.table;
    size_t row = 0;
    for (Vec<Real> outputs[rate_time_vectors]; row + V * w != rows; row += rate_time_vectors * w)
      run_band(step, table, row, before, in, out, count * step.outputs, outputs);
    run_band(step, table, row, before, in, out, count * step.outputs, totals);
  }
  GYRE_UNROLLED_FOR (size_t v = 0; v < held; ++v) store(after + rows + first_held + v * w, remainders[v]);
}

// Every band reads the old states, so the sums wait in memory until the last.
template <class Real>
[[gnu::noinline]] void run_with_many_states(const RateTimeStep<Real>& shared_step, const Real* before,
                                            Real* after, const Real* in, Real* out, size_t count) {
  constexpr size_t w = width<Real>;
  const RateTimeStep<Real> step = shared_step;
  const size_t rows = step.vectors * w;
  Vec<Real> sums[(rate_time_step + most_rate_states) / w + 1];
  GYRE_EXPECTS(rows * sizeof(Real) <= sizeof(sums));
  for (; count != 0; --count, in += step.inputs, out += step.outputs, before = after) {
    const Real* table = step.table;
    for (size_t first = 0; first < step.vectors; first += rate_time_vectors) {
      for_each_index<rate_time_vectors>([&]<size_t Less>(
          std::integral_constant<size_t, Less>) __attribute__((always_inline)) {
        if (smaller(step.vectors - first, rate_time_vectors) != Less + 1) return;
        Vec<Real> totals[Less + 1];
        run_band(step, table, first * w, before, in, out, count * step.outputs, totals);
        GYRE_UNROLLED_FOR (size_t v = 0; v <= Less; ++v) sums[first + v] = totals[v];
      });
    }
    GYRE_ROLLED_FOR (size_t row = step.lead_rows / w * w; row != rows; row += w) {
      Vec<Real> base = load_aligned(before + row);
      Vec<Real> remainder = load_aligned(before + rows + row);
      add_step(sums[row / w], load_aligned(step.is_state + row), step.carried, base, remainder);
      store(after + row, base);
      store(after + rows + row, remainder);
    }
  }
}

template <class Real>
GYRE_INLINE void run_time_steps(const RateTimeStep<Real>& step, const Real* before, Real* after,
                                const Real* in, Real* out, size_t count) {
  static_assert(rate_time_vectors == 4);
  constexpr decltype(&run_with_many_states<Real>) with_last_band[] = {
      run_with_few_states<1, Real>, run_with_few_states<2, Real>, run_with_few_states<3, Real>,
      run_with_few_states<4, Real>};
  const size_t more = (step.vectors - 1) % rate_time_vectors;
  const bool are_few = step.lead_rows >= (step.vectors - (more == 0 ? 1 : 2)) * width<Real>;
  (are_few ? with_last_band[more] : run_with_many_states<Real>)(step, before, after, in, out, count);
}

template <class Sample, class Real>
void run_rate_along_time(const RateTimeStep<Real>& step, const Real* before, Real* after,
                         Rows<const Sample> in, Sample* out, size_t count) {
  const size_t inputs = count * step.inputs;
  GYRE_EXPECTS(inputs <= time_chunk && count * step.outputs <= time_chunk);
  alignas(64) Real gathered[time_chunk];
  if constexpr (std::is_same_v<Sample, Real>) {
    if (in.stride == 1) return run_time_steps(step, before, after, in.data, out, count);
  }
  gather_channel(in.data, in.stride, gathered, inputs);
  if constexpr (std::is_same_v<Sample, Real>) {
    run_time_steps(step, before, after, gathered, out, count);
  } else {
    alignas(64) Real wide[time_chunk];
    run_time_steps(step, before, after, gathered, wide, count);
    for (size_t i = 0; i < count * step.outputs; ++i) out[i] = static_cast<Sample>(wide[i]);
  }
}

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
RateTimeKernel<Sample, Real> RateTimeKernel<Sample, Real>::on() {
  if constexpr (GYRE_TARGET::width<Real> == 1) {
    return {nullptr};
  } else {
    return {GYRE_TARGET::run_rate_along_time<Sample, Real>};
  }
}

template RateTimeKernel<float, float> RateTimeKernel<float, float>::on<GYRE_TARGET::target>();
template RateTimeKernel<float, double> RateTimeKernel<float, double>::on<GYRE_TARGET::target>();
template RateTimeKernel<double, double> RateTimeKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
