// A change of rate on one channel, a step of several frames at a time:
//
//   (y, d) = G (x, q);   q = q + d
//
// Outputs and states share the lanes, so for a low order one multiply-add takes an input to them all.
#include "kernels/rate_time.hpp"

#include "base/precondition.hpp"
#include "kernels/carry.hpp"
#include "kernels/moves.hpp"
#include "kernels/time_filter.hpp"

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

// Ends a step for the V vectors from `row` on, whose inputs have been summed. There is room for `room`
// samples at `out`; any past this step's own are soon written over.
template <size_t V, class Real>
GYRE_INLINE void finish_band(const RateTimeStep<Real>& step, RowSums<V, Real> sums, const Real*& table,
                             size_t row, const Real* before, Real* after, Real* out, size_t room) {
  constexpr size_t w = width<Real>;
  sums.add_columns(table, before + step.lead_rows, step.states);
  if (V == rate_time_band && row + V * w <= step.outputs) {
    GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v) store(out + row + v * w, sums.total(v));
    return;
  }
  GYRE_UNROLLED_FOR (size_t v = 0; v < V; ++v, row += w) {
    Vec<Real> sum = sums.total(v);
    if (row < step.outputs) row + w <= room ? store(out + row, sum) : store_first(out + row, room - row, sum);
    if (row + w <= step.lead_rows) continue;
    Vec<Real> base = load_aligned(step.is_state + row) * load_aligned(before + row);
    if (can_carry<Real> && step.carried) {
      sum = sum + load_aligned(before + step.vectors * w + row);
      fold(base, sum);
      store(after + step.vectors * w + row, sum);
    } else {
      base = base + sum;
    }
    store(after + row, base);
  }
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

template <size_t V, class Real>
GYRE_INLINE void run_band(const RateTimeStep<Real>& step, const Real*& table, size_t row, const Real* before,
                          Real* after, const Real* in, Real* out, size_t room) {
  RowSums<V, Real> sums;
  sums.add_columns(table, in, step.inputs);
  finish_band(step, sums, table, row, before, after, out, room);
}

// For steps of up to two vectors.
template <size_t V, class Real>
[[gnu::noinline]] void run_small_steps(const RateTimeStep<Real>& shared_step, const Real* before, Real* after,
                                       const Real* in, Real* out, size_t count) {
  const RateTimeStep<Real> step = shared_step;
  for (; step.inputs > step.states && count >= steps_together; in += steps_together * step.inputs) {
    Vec<Real> drives[steps_together][V];
    sum_inputs_together(step.table, in, step.inputs, drives);
    GYRE_ROLLED_FOR (size_t s = 0; s < steps_together; ++s, --count, out += step.outputs, before = after) {
      const Real* table = step.table + step.inputs * V * width<Real>;
      finish_band(step, RowSums<V, Real>(drives[s]), table, 0, before, after, out, count * step.outputs);
    }
  }
  for (; count != 0; --count, in += step.inputs, out += step.outputs, before = after) {
    const Real* table = step.table;
    run_band<V>(step, table, 0, before, after, in, out, count * step.outputs);
  }
}

// The states go back and forth between two places, since every band reads the old ones.
template <class Real>
[[gnu::noinline]] void run_large_steps(const RateTimeStep<Real>& shared_step, const Real* before, Real* after,
                                       const Real* in, Real* out, size_t count) {
  constexpr size_t w = width<Real>;
  const RateTimeStep<Real> step = shared_step;
  constexpr size_t most_rows = rate_time_step + most_rate_states + widest_vector;
  alignas(64) Real places[2][2 * most_rows];
  GYRE_EXPECTS(step.vectors * w <= most_rows);
  for (; count != 0; --count, in += step.inputs, out += step.outputs) {
    Real* const next =
        count == 1 && (before != after || step.vectors <= rate_time_band) ? after : places[count % 2];
    const Real* table = step.table;
    const size_t room = count * step.outputs;
    size_t v = 0;
    for (; v + rate_time_band <= step.vectors; v += rate_time_band)
      run_band<rate_time_band>(step, table, v * w, before, next, in, out, room);
    for_each_index<rate_time_band - 1>([&]<size_t Less>(
        std::integral_constant<size_t, Less>) __attribute__((always_inline)) {
      if (step.vectors - v == Less + 1) run_band<Less + 1>(step, table, v * w, before, next, in, out, room);
    });
    before = next;
  }
  if (before == after) return;
  GYRE_ROLLED_FOR (size_t row = step.lead_rows / w * w; row != step.vectors * w; row += w) {
    store(after + row, load_aligned(before + row));
    if (step.carried) store(after + step.vectors * w + row, load_aligned(before + step.vectors * w + row));
  }
}

template <class Real>
GYRE_INLINE void run_time_steps(const RateTimeStep<Real>& step, const Real* before, Real* after,
                                const Real* in, Real* out, size_t count) {
  auto* const small = step.vectors == 1 ? run_small_steps<1, Real> : run_small_steps<2, Real>;
  (step.vectors <= 2 ? small : run_large_steps<Real>)(step, before, after, in, out, count);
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
  if (in.stride == 1) {
    for (size_t i = 0; i < inputs; ++i) gathered[i] = in.data[i];
  } else if (in.stride == 2) {
    for (size_t i = 0; i < inputs; ++i) gathered[i] = in.data[2 * i];
  } else {
#pragma GCC unroll 4
    for (size_t i = 0; i < inputs; ++i) gathered[i] = *opaque(row_at(in.data, i, in.stride));
  }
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
