// One channel, a lane for each time step: the look-ahead of lane_filter.cpp with L = W, the vector width, as
// small matrix products. For each block of W samples:
//
//   y = H x + O q                      H: Toeplitz impulse response; O: rows C A^i
//   q = anchor q + (K x + (A^W - anchor I) q)      K: columns A^(W-1-j) B; the states lie along the lanes
//
// TimeCost counts the operations. Only the last line is serial, so several blocks share each coefficient load
// and hide one another's latency.
#include "kernels/time_filter.hpp"

#include "base/precondition.hpp"
#include "kernels/carry.hpp"
#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

constexpr size_t most_blocks = registers / 4;

// Where a group's states lie.
template <class Real>
struct States {
  GYRE_INLINE States after(size_t count) const { return {bases + count, to_remainder, carried}; }

  Real* bases;
  ptrdiff_t to_remainder;
  bool carried;
};

// The two states of each section change places.
template <class Real>
GYRE_INLINE Vec<Real> partners(Vec<Real> q) {
  return shuffle<Real>(q, q, [](size_t i) { return i ^ 1U; });
}

// `step` is the anchor, the diagonal and the off-diagonal.
template <class Real>
GYRE_INLINE Vec<Real> next_state(const Real* step, Vec<Real> anchor, Vec<Real> q, Vec<Real> drive) {
  constexpr size_t w = width<Real>;
  return madd(anchor, q,
              madd(load_aligned(step + 2 * w), partners<Real>(q), madd(load_aligned(step + w), q, drive)));
}

// On an offset the partner's term cancels the drive, and the small terms stay clear of both.
template <class Real>
GYRE_INLINE Vec<Real> next_remainder(const Real* step, Vec<Real> remainder, Vec<Real> q, Vec<Real> drive) {
  constexpr size_t w = width<Real>;
  return madd(load_aligned(step + 2 * w), partners<Real>(q), drive) +
         madd(load_aligned(step + w), q, remainder);
}

// Takes a group's states through B blocks, and keeps what they were at the start of each.
template <size_t B, class Real>
GYRE_INLINE void advance(const Real* step, const Vec<Real> (&drive)[B], States<Real> state,
                         Real (&history)[B][width<Real>]) {
  const Vec<Real> anchor = load_aligned(step);
  Vec<Real> base = load_aligned(state.bases);
  Vec<Real> remainder = splat(Real{0});
  if (can_carry<Real> && state.carried) {
    // Several blocks are whole ones, whose anchor is 1.
    const auto turned = [&](Vec<Real> value) __attribute__((always_inline)) {
      return B == 1 ? anchor * value : value;
    };
    remainder = load_aligned(state.bases + state.to_remainder);
    GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) {
      const Vec<Real> q = b == 0 ? base : base + remainder;
      store(history[b], q);
      remainder = next_remainder(step, turned(remainder), q, drive[b]);
    }
    base = turned(base);
    fold(base, remainder);
  } else {
    GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) {
      store(history[b], base);
      base = next_state(step, anchor, base, drive[b]);
    }
  }
  store(state.bases, base);
  if constexpr (can_carry<Real>) store(state.bases + state.to_remainder, remainder);
}

// Runs B blocks of `length` samples through one group. Only a lone block is ever shorter than the width.
// The first group of a stage also forms H x, from the same broadcasts.
template <size_t B, bool First, class Real>
GYRE_INLINE void run_group(const Real* taps, const Real* group, size_t states, States<Real> state,
                           const Real* in, ptrdiff_t stride, size_t length, Vec<Real> (&y)[B]) {
  constexpr size_t w = width<Real>;
  const Real* inputs = group + (TimeGroup::inputs * w + w - length) * w;
  Vec<Real> drive[B];
  GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) drive[b] = splat(Real{0});
  for (size_t j = 0; j < length; ++j, in += stride) {
    const Vec<Real> to_state = load_shared<B>(inputs + j * w);
    const Vec<Real> to_output = load_shared<B>(taps + j * w);
    GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) {
      const Vec<Real> x = in_register(splat(*row_at(in, b * w, stride)));
      drive[b] = madd(to_state, x, drive[b]);
      if constexpr (First) y[b] = madd(to_output, x, y[b]);
    }
  }

  alignas(64) Real history[B][w];
  advance<B>(group + (TimeGroup::steps * w + 3 * (length - 1)) * w, drive, state, history);

  const Real* outputs = group + TimeGroup::outputs * w * w;
  for (size_t k = 0; k < states; k += 2) {
    GYRE_UNROLLED_FOR (size_t half = 0; half < 2; ++half) {
      const Vec<Real> column = load_shared<B>(outputs + (k + half) * w);
      GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) y[b] = madd(column, splat(history[b][k + half]), y[b]);
    }
  }
}

template <size_t B, class Real>
GYRE_INLINE void run_blocks(const Real* taps, size_t states, States<Real> state, const Real* in,
                            ptrdiff_t stride, size_t length, Vec<Real> (&y)[B]) {
  constexpr size_t w = width<Real>;
  GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) y[b] = splat(Real{0});
  const Real* group = taps + w * w;
  run_group<B, true>(taps, group, smaller(states, w), state, in, stride, length, y);
  for (size_t done = w; done < states; done += w) {
    group += TimeGroup::size * w * w;
    run_group<B, false>(taps, group, smaller(states - done, w), state.after(done), in, stride, length, y);
  }
}

template <size_t B, class Real, class Sample>
GYRE_INLINE void run_stage(const Real* taps, size_t states, States<Real> state, const Real* in,
                           ptrdiff_t stride, Real* out, size_t frames, const Upcoming<Sample>* upcoming) {
  constexpr size_t w = width<Real>;
  Vec<Real> y[B];
  Upcoming<Sample> next;
  if (B == most_blocks && frames >= B * w && upcoming != nullptr) next = *upcoming;
  for (; frames >= B * w; frames -= B * w, in = row_at(in, B * w, stride), out += B * w) {
    if (next) next.template fetch<B * w>();
    run_blocks<B>(taps, states, state, in, stride, w, y);
    GYRE_UNROLLED_FOR (size_t b = 0; b < B; ++b) store(out + b * w, y[b]);
  }
  if (frames == 0) return;
  if constexpr (B > 1) {
    run_stage<B / 2>(taps, states, state, in, stride, out, frames, upcoming);
  } else {
    state.carried = true;
    run_blocks<1>(taps, states, state, in, stride, frames, y);
    store_first(out, frames, y[0]);
  }
}

template <class Real, class Sample>
void run_stages(const TimeTables<Real>& tables, Real* state, const Real* in, ptrdiff_t stride, Real* out,
                size_t frames, const Upcoming<Sample>& upcoming) {
  constexpr size_t w = width<Real>;
  const Real* taps = tables.coefficients;
  for (size_t stage = 0; stage < tables.stages; ++stage, in = out, stride = 1) {
    const size_t states = 2 * size_t{tables.sections[stage]};
    run_stage<most_blocks>(taps, states, States<Real>{state, tables.to_remainder, tables.carried}, in, stride,
                           out, frames, stage == 0 ? &upcoming : nullptr);
    const size_t groups = time_groups(tables.sections[stage], w);
    taps += (1 + groups * TimeGroup::size) * w * w;
    state += groups * w;
  }
}

template <class Sample, class Real>
void run_widened(const TimeTables<Real>& tables, Real* state, const Sample* in, ptrdiff_t stride, Sample* out,
                 size_t frames, const Upcoming<Sample>& upcoming) {
  constexpr size_t w = width<Real>;
  GYRE_EXPECTS(frames <= time_chunk);
  alignas(64) Real wide[time_chunk];
  size_t i = 0;
  for (; stride == 1 && i + w <= frames; i += w) store(wide + i, load_as<Real>(in + i));
  for (; i < frames; ++i) wide[i] = *row_at(in, i, stride);
  run_stages(tables, state, wide, 1, wide, frames, upcoming);
  for (i = 0; i + w <= frames; i += w) store_as<Real>(out + i, load(wide + i));
  for (; i < frames; ++i) out[i] = static_cast<Sample>(wide[i]);
}

// With one output to find, the sum over the states runs across the lanes, instead of a vector for each state.
template <class Sample, class Real>
bool run_frame(const TimeTables<Real>& tables, Real* state, Sample* samples, size_t channels) {
  constexpr size_t w = width<Real>;
  const auto [sections, stages, coefficients, to_remainder, carried] = tables;
  const Vec<Real> zero = splat(Real{0});
  Vec<Real> spoilt = zero;
  GYRE_ROLLED_FOR (const Sample* const end = samples + channels; samples != end; ++samples) {
    Vec<Real> x = splat(static_cast<Real>(*samples));
    const Real* group = coefficients;
    GYRE_ROLLED_FOR (size_t stage = 0; stage != stages; ++stage, group += w) {
      Vec<Real> terms = zero;
      GYRE_ROLLED_FOR (size_t left = time_groups(sections[stage], w); left != 0; --left) {
        const Real* const step = group + FrameGroup::step * w;
        const Vec<Real> anchor = load_aligned(step);
        const Vec<Real> drive = load_aligned(group + FrameGroup::input * w) * x;
        Vec<Real> q = load_aligned(state);
        terms = madd(load_aligned(group + FrameGroup::output * w), q, terms);
        if constexpr (can_carry<Real>) {
          Vec<Real> remainder = next_remainder(step, anchor * load_aligned(state + to_remainder), q, drive);
          q = anchor * q;
          fold(q, remainder);
          store(state + to_remainder, remainder);
        } else {
          q = next_state(step, anchor, q, drive);
        }
        store(state, q);
        spoilt = madd(q, zero, spoilt);
        state += w;
        group += FrameGroup::size * w;
      }
      x = madd(load_aligned(group), x, sum_of_lanes<Real>(terms));
    }
    *samples = static_cast<Sample>(x.data[0]);
  }
  return !any(!is_number(spoilt));
}

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
TimeKernel<Sample, Real> TimeKernel<Sample, Real>::on() {
  constexpr std::size_t width = GYRE_TARGET::width<Real>;
  if constexpr (width == 1) {
    return {width, nullptr, nullptr};
  } else if constexpr (std::is_same_v<Sample, Real>) {
    return {width, GYRE_TARGET::run_stages<Real, Real>, GYRE_TARGET::run_frame<Real, Real>};
  } else {
    return {width, GYRE_TARGET::run_widened<Sample, Real>, GYRE_TARGET::run_frame<Sample, Real>};
  }
}

template TimeKernel<float, float> TimeKernel<float, float>::on<GYRE_TARGET::target>();
template TimeKernel<float, double> TimeKernel<float, double>::on<GYRE_TARGET::target>();
template TimeKernel<double, double> TimeKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
