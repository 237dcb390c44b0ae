// A change of rate with a lane for each channel. All the stages are one system, and a step of L frames is
//
//   q = q + (sum(j) A^(L-1-j) B x[j] + (A^L - I) q)
//
// A decimator forms y = D x + C q once a cycle. An interpolator has one x in a cycle, and y[j] = h[j] x + C
// A^j q; if that is one step, it keeps q as it was just after x, whose column is then B. Either way a frame
// costs a multiply-add for each state, and the rest is paid once a step.
#include "kernels/rate_lanes.hpp"

#include "kernels/carry.hpp"
#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// Reads a table in order.
template <class Real>
struct Coefficients {
  static constexpr size_t copies = rate_lane_copies(target, width<Real>);

  GYRE_INLINE Vec<Real> operator[](size_t index) const {
    return copies == 1 ? splat(first[index]) : load_aligned(first + index * copies);
  }
  GYRE_INLINE Coefficients after(size_t count) const { return {first + count * copies}; }
  GYRE_INLINE void skip(size_t count) { first += count * copies; }

  const Real* first;
};

// Ends a step. driven(i, gain, other) is the other state's term, plus what the inputs and the earlier stages
// add to state i. On an offset those cancel, so they come before the damping. It goes a section at a time,
// which needs the fewest registers.
template <size_t G, class Real, class Driven>
GYRE_INLINE void update_group(Coefficients<Real>& c, Vec<Real> (&q)[G], Real* remainders, bool carried,
                              Driven driven) {
  const auto for_each_state = [&](auto add) __attribute__((always_inline)) {
    GYRE_UNROLLED_FOR (size_t first = 0; first < G; first += 2) {
      Vec<Real> sums[2];
      GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) {
        const size_t i = first + k;
        sums[k] = madd(c[G + i], q[i], driven(i, c[i], q[i ^ 1U]));
      }
      GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) add(first + k, sums[k]);
    }
  };
  // Each branch has its own products, or the compiler would form them all first and run out of registers.
  if (can_carry<Real> && carried) {
    c.first = opaque(c.first);
    for_each_state([&](size_t i, Vec<Real> sum) __attribute__((always_inline)) {
      sum = sum + load_aligned(remainders + i * width<Real>);
      fold(q[i], sum);
      store(remainders + i * width<Real>, sum);
    });
  } else {
    for_each_state([&](size_t i, Vec<Real> sum) __attribute__((always_inline)) { q[i] = q[i] + sum; });
  }
  c.skip(2 * G);
}

// What a step adds to a group of G states.
template <size_t G, class Real>
struct Increments {
  static constexpr size_t w = width<Real>;

  template <class Sample>
  GYRE_INLINE void add_columns(Coefficients<Real>& c, Rows<const Sample> from, size_t count) {
    GYRE_ROLLED_FOR (const Real* const end = c.after(count * G).first; c.first != end; c.skip(G)) {
      const Vec<Real> x = in_register(load_as<Real>(from.data));
      GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i) sums[i] = madd(c[i], x, sums[i]);
      from.data += from.stride;
    }
  }

  GYRE_INLINE void add_to(Coefficients<Real>& c, Vec<Real> (&q)[G], Real* remainders, bool carried) {
    update_group(
        c, q, remainders,
        carried, [&](size_t i, Vec<Real> gain, Vec<Real> other) __attribute__((always_inline)) {
          return madd(gain, other, sums[i]);
        });
  }

  Vec<Real> sums[G];
};

template <size_t G, class Real>
GYRE_INLINE void load_group(const Real* from, Vec<Real> (&to)[G]) {
  GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i) to[i] = in_register(load_aligned(from + i * width<Real>));
}

template <size_t G, class Real>
GYRE_INLINE void store_group(const Vec<Real> (&from)[G], Real* to) {
  GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i) store(to + i * width<Real>, from[i]);
}

// Outputs whose rows follow one another, over `columns` vectors in memory, J at a time.
template <size_t J, class Sample, class Real>
[[gnu::noinline]] void rows_from_memory(Coefficients<Real> c, const Real* from, size_t columns,
                                        Rows<Sample> out, size_t count) {
  GYRE_ROLLED_FOR (; count >= J; count -= J, c.skip(J * columns)) {
    Vec<Real> y[J];
    GYRE_UNROLLED_FOR (size_t j = 0; j < J; ++j) y[j] = splat(Real{0});
    GYRE_ROLLED_FOR (size_t i = 0; i < columns; ++i) {
      const Vec<Real> value = in_register(load_aligned(from + i * width<Real>));
      GYRE_UNROLLED_FOR (size_t j = 0; j < J; ++j) y[j] = madd(c[j * columns + i], value, y[j]);
    }
    GYRE_UNROLLED_FOR (size_t j = 0; j < J; ++j, out.data += out.stride) store_as<Real>(out.data, y[j]);
  }
  if constexpr (J > 1) {
    if (count != 0) rows_from_memory<J / 2>(c, from, columns, out, count);
  }
}

// One vector of channels on its way through a piece.
template <size_t G, class Sample, class Real>
class RateVector {
 public:
  GYRE_INLINE RateVector(const RateLaneTables<Real>& tables, Real* state, const RatePiece<Sample>& piece,
                         size_t step_done)
      : tables_(tables),
        states_(G * tables.groups),
        pending_(state + RateLaneState::pending * states_ * w),
        bases_(state + RateLaneState::bases * states_ * w),
        remainders_(state + RateLaneState::remainders * states_ * w),
        piece_(piece),
        step_done_(step_done) {}

  template <bool Down>
  GYRE_INLINE void run() {
    [[maybe_unused]] const bool is_simple =
        tables_.groups == 1 && tables_.coupled[0] == 0 && tables_.first_frames == tables_.factor;
    while (piece_.frames != 0) {
      if constexpr (std::is_same_v<Sample, Real> && width<Real> != 1) {
        if (is_simple && piece_.phase == 0 && piece_.frames >= tables_.factor) run_whole_cycles<Down>();
        if (piece_.frames == 0) return;
      }
      const bool is_first = piece_.phase < tables_.first_frames;
      const size_t length = is_first ? tables_.first_frames : tables_.later_frames;
      const size_t count = smaller(piece_.frames, length - step_done_);
      const Coefficients<Real> c{is_first ? tables_.first : tables_.later};
      fetch(count);
      if constexpr (Down) {
        take_inputs(c, length, count);
      } else {
        give_outputs(c, is_first ? 1 : 0, length, count);
      }
      piece_.frames -= count;
      piece_.phase = piece_.phase + count == tables_.factor ? 0 : piece_.phase + count;
      step_done_ = step_done_ + count == length ? 0 : step_done_ + count;
    }
  }

 private:
  static constexpr size_t w = width<Real>;

  GYRE_INLINE void fetch(size_t frames) {
    if (!piece_.upcoming) return;
    GYRE_ROLLED_FOR (size_t f = 0; f < frames; ++f) piece_.upcoming.template fetch<w>();
  }

  GYRE_INLINE Vec<Real> next_input() {
    const Vec<Real> x = in_register(load_as<Real>(piece_.in.data));
    piece_.in.data += piece_.in.stride;
    return x;
  }

  GYRE_INLINE void put_output(Vec<Real> y) {
    store_as<Real>(piece_.out.data, y);
    piece_.out.data += piece_.out.stride;
  }

  // J outputs together, whose rows follow one another.
  template <size_t J>
  GYRE_INLINE void put_outputs(Coefficients<Real>& c, Vec<Real> x, const Vec<Real> (&q)[G]) {
    Vec<Real> y[J];
    GYRE_UNROLLED_FOR (size_t j = 0; j < J; ++j) y[j] = c[j * (G + 1)] * x;
    GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i) {
      GYRE_UNROLLED_FOR (size_t j = 0; j < J; ++j) y[j] = madd(c[j * (G + 1) + 1 + i], q[i], y[j]);
    }
    GYRE_UNROLLED_FOR (size_t j = 0; j < J; ++j) put_output(y[j]);
    c.skip(J * (G + 1));
  }

  // For one group of parallel sections and a cycle of one step, the states stay in registers.
  template <bool Down>
  GYRE_INLINE void run_whole_cycles() {
    const size_t factor = tables_.factor;
    Vec<Real> q[G];
    load_group<G>(bases_, q);
    for (; piece_.frames >= factor; piece_.frames -= factor) {
      fetch(factor);
      Coefficients<Real> c{opaque(tables_.first)};
      if constexpr (Down) {
        Increments<G, Real> step;
        Coefficients<Real> readout{opaque(tables_.readout)};
        const Vec<Real> first = load_as<Real>(piece_.in.data);
        // B = (1, 0) and A B = (a, 1), so each sum starts with one of the last two inputs as it stands.
        const Sample* const end = row_at(piece_.in.data, factor, piece_.in.stride);
        const Vec<Real> last = in_register(load_as<Real>(end - piece_.in.stride));
        const Vec<Real> before = in_register(load_as<Real>(end - 2 * piece_.in.stride));
        const Coefficients<Real> gains = c.after((factor - 2) * G);
        GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i)
          step.sums[i] = i % 2 == 1 ? before : madd(gains[i], before, last);
        Vec<Real> y[2] = {readout[0] * first, readout[1] * q[0]};
        GYRE_UNROLLED_FOR (size_t i = 1; i < G; ++i) y[i % 2] = madd(readout[1 + i], q[i], y[i % 2]);
        put_output(y[0] + y[1]);
        step.add_columns(c, piece_.in, factor - 2);
        c.skip(2 * G);
        piece_.in.data = end;
        step.add_to(c, q, remainders_, tables_.carried);
      } else {
        const Vec<Real> x = next_input();
        GYRE_ROLLED_FOR (size_t left = factor / 4; left != 0; --left) put_outputs<4>(c, x, q);
        if ((factor & 2U) != 0) put_outputs<2>(c, x, q);
        if ((factor & 1U) != 0) put_outputs<1>(c, x, q);
        c.skip(G);
        // The input's column is B = (1, 0).
        update_group(
            c, q, remainders_,
            tables_.carried, [&](size_t i, Vec<Real> gain, Vec<Real> other) __attribute__((always_inline)) {
              return i % 2 == 0 ? madd(gain, other, x) : gain * other;
            });
      }
    }
    store_group<G>(q, bases_);
  }

  GYRE_INLINE void finish_group(Increments<G, Real>& step, Coefficients<Real>& c, size_t group) {
    Vec<Real> q[G];
    load_group<G>(bases_ + group * G * w, q);
    step.add_to(c, q, remainders_ + group * G * w, tables_.carried);
    store_group<G>(q, bases_ + group * G * w);
  }

  // The later groups come first, since they read the states of the earlier ones.
  GYRE_INLINE void take_inputs(Coefficients<Real> c, size_t length, size_t count) {
    if (piece_.phase == 0) {
      Coefficients<Real> readout{tables_.readout};
      Vec<Real> y = readout[0] * load_as<Real>(piece_.in.data);
      GYRE_ROLLED_FOR (size_t first = 0; first != states_; first += G) {
        GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i)
          y = madd(readout[1 + first + i], load_aligned(bases_ + (first + i) * w), y);
      }
      put_output(y);
    }
    for (size_t group = tables_.groups; group-- != 0;) {
      Increments<G, Real> step;
      GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i) step.sums[i] = splat(Real{0});
      if (step_done_ != 0) load_group<G>(pending_ + group * G * w, step.sums);
      c.skip(step_done_ * G);
      step.add_columns(c, piece_.in, count);
      if (const size_t left = length - step_done_ - count; left != 0) {
        store_group<G>(step.sums, pending_ + group * G * w);
        c.skip((left + tables_.coupled[group] + 2) * G);
        continue;
      }
      step.add_columns(c, Rows<const Real>{bases_, w}, tables_.coupled[group]);
      finish_group(step, c, group);
    }
    piece_.in.data = row_at(piece_.in.data, count, piece_.in.stride);
  }

  GYRE_INLINE void give_outputs(Coefficients<Real> c, size_t inputs, size_t length, size_t count) {
    if (piece_.phase == 0) store(bases_ - w, next_input());
    const Real* const from = bases_ - inputs * w;
    const size_t columns = inputs + states_;
    c.skip(step_done_ * columns);
    rows_from_memory<8>(c, from, columns, piece_.out, count);
    c.skip(count * columns);
    piece_.out.data = row_at(piece_.out.data, count, piece_.out.stride);
    if (step_done_ + count != length) return;
    for (size_t group = tables_.groups; group-- != 0;) {
      Increments<G, Real> step;
      GYRE_UNROLLED_FOR (size_t i = 0; i < G; ++i) step.sums[i] = splat(Real{0});
      step.add_columns(c, Rows<const Real>{from, w}, inputs + tables_.coupled[group]);
      finish_group(step, c, group);
    }
  }

  // Copies, which the stores cannot alias.
  const RateLaneTables<Real> tables_;
  const size_t states_;
  Real* const pending_;
  Real* const bases_;
  Real* const remainders_;
  RatePiece<Sample> piece_;
  size_t step_done_;
};

template <bool Down, class Sample, class Real, size_t G = 2>
[[gnu::noinline]] void change_rate(const RateLaneTables<Real>& tables, Real* state,
                                   const RatePiece<Sample>& piece) {
  constexpr size_t w = width<Real>;
  if constexpr (G < rate_lane_group) {
    if (tables.group != G) return change_rate<Down, Sample, Real, G + 2>(tables, state, piece);
  }
  const auto narrow = [](size_t frames) { return static_cast<std::uint32_t>(frames); };
  const size_t step_done = piece.phase < tables.first_frames
                               ? piece.phase
                               : narrow(piece.phase - tables.first_frames) % narrow(tables.later_frames);
  GYRE_ROLLED_FOR (size_t c = 0; c < piece.channels; c += w) {
    RateVector<G, Sample, Real>(tables, state + c * RateLaneState::runs * G * tables.groups,
                                piece.from_channel(c), step_done)
        .template run<Down>();
  }
}

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
RateLaneKernel<Sample, Real> RateLaneKernel<Sample, Real>::on() {
  return {GYRE_TARGET::change_rate<true, Sample, Real>, GYRE_TARGET::change_rate<false, Sample, Real>};
}

template RateLaneKernel<float, float> RateLaneKernel<float, float>::on<GYRE_TARGET::target>();
template RateLaneKernel<float, double> RateLaneKernel<float, double>::on<GYRE_TARGET::target>();
template RateLaneKernel<double, double> RateLaneKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
