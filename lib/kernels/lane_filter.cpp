// A lane for each channel, L frames a step. For each stage, with h its impulse response:
//
//   y[i] = sum(j <= i) h[i - j] x[j] + sum(sections) C A^i q
//   q    = q + (sum(j) A^(L-1-j) B x[j] + (A^L - I) q)
//
// LaneCost counts the operations: a section takes a little less than the 5 of a biquad.
//
// L1 bandwidth is as scarce as multipliers, so samples stay in registers through every stage, consecutive
// steps share each coefficient load, and as many states as fit stay in registers. The rest stream from L1.
#include "kernels/lane_filter.hpp"

#include "kernels/carry.hpp"
#include "kernels/lane_channels.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// A held section takes 2 registers. NEON cannot take an operand from memory, so it needs more to spare.
constexpr size_t most_held = target == Isa::neon ? 3 : registers / 8;
// A single stage of up to this many sections has a loop of its own.
constexpr size_t most_unrolled = 4;
// Longer ones share a loop, which holds as many states.
constexpr size_t many_sections = most_unrolled + 1;
static_assert(most_held < many_sections, "that loop takes at least one section from memory");
constexpr size_t any_shape = 0;

// N steps of L frames.
template <class Real, size_t N, size_t L, bool Carried>
struct Steps {
  using At = LaneSection<L>;
  static constexpr size_t w = width<Real>;
  static constexpr size_t frames = N * L;

  GYRE_INLINE void begin_stage(const Real*& c) {
    GYRE_UNROLLED_FOR (size_t lag = 0; lag < L; ++lag) {
      const Vec<Real> tap = load_shared<frames>(c + lag * w);
      GYRE_UNROLLED_FOR (size_t i = 0; i < frames; ++i) {
        if (i % L >= lag) y[i] = lag == 0 ? tap * x[i] : madd(tap, x[i - lag], y[i]);
      }
    }
    c += L * w;
  }

  // If Carried, `state` is only the remainder, over `base`.
  GYRE_INLINE void add_section(const Real*& c, Vec<Real> (&state)[2], Real* base) {
    const auto coefficient = [&](size_t index) __attribute__((always_inline)) {
      return load_shared<N>(c + index * w);
    };
    const auto whole = [&](size_t k) __attribute__((always_inline)) {
      if constexpr (!Carried) return state[k];
      // A single step starts folded, and ends so.
      return L == 1 ? load_aligned(base + k * w) : load_aligned(base + k * w) + state[k];
    };
    Vec<Real> drive[N][2];
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) {
      // B = (1, 0) and A B = (a, 1), so each sum starts with an input as it stands, or else with A's 1.
      GYRE_UNROLLED_FOR (size_t n = 0; n < N; ++n)
        drive[n][k] = k < L ? x[(n * L + L - 1 - k) % frames] : whole(0);
      GYRE_UNROLLED_FOR (size_t lag = 1; lag < L; ++lag) {
        if (lag <= k) continue;
        const Vec<Real> gain = coefficient(At::inputs + 2 * (lag - 1) + k);
        GYRE_UNROLLED_FOR (size_t n = 0; n < N; ++n)
          drive[n][k] = madd(gain, x[n * L + L - 1 - lag], drive[n][k]);
      }
    }
    Vec<Real> q[N][2];
    GYRE_UNROLLED_FOR (size_t n = 0; n < N; ++n) {
      GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) q[n][k] = whole(k);
      GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) {
        Vec<Real> sum = drive[n][k];
        // On an offset the other state's term cancels the drive. Before that, the damping would round away.
        if (k < L) sum = madd(coefficient(At::increment + k + 1), q[n][1 - k], sum);
        sum = madd(coefficient(At::increment + 3 * k), q[n][k], sum);
        state[k] = At::has_anchor ? madd(coefficient(At::anchor), state[k], sum) : state[k] + sum;
        if constexpr (Carried && L == 1) {
          Vec<Real> turned = coefficient(At::anchor) * q[n][k];
          fold(turned, state[k]);
          store(base + k * w, turned);
        }
      }
    }
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) {
      GYRE_UNROLLED_FOR (size_t i = 0; i < L; ++i) {
        const Vec<Real> gain = coefficient(At::outputs + 2 * i + k);
        GYRE_UNROLLED_FOR (size_t n = 0; n < N; ++n) y[n * L + i] = madd(gain, q[n][k], y[n * L + i]);
      }
    }
    GYRE_UNROLLED_FOR (size_t i = 0; i < frames; ++i) finish_now(y[i]);
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) finish_now(state[k]);
    c += At::size * w;
  }

  GYRE_INLINE void add_stored_section(const Real*& c, Real*& state, ptrdiff_t to_base) {
    Vec<Real> q[2] = {in_register(load_aligned(state)), in_register(load_aligned(state + w))};
    add_section(c, q, state + to_base);
    store(state, q[0]);
    store(state + w, q[1]);
    state += 2 * w;
  }

  Vec<Real> x[frames];
  Vec<Real> y[frames];
};

template <class Real>
GYRE_INLINE void fold_over(Real* stored_base, Vec<Real>& remainder) {
  Vec<Real> base = load_aligned(stored_base);
  fold(base, remainder);
  store(stored_base, base);
}

// Unless Sections is `any_shape`, the pass is one stage: of that many sections, or at `many_sections` of more
// too. Not inlined: sharing a function with the other loops would cost this one registers.
template <size_t N, size_t L, size_t Sections, bool Carried, class Real, class Channels>
[[gnu::noinline]] void run_steps(const LaneTables<Real>& tables, const Real* coefficients, Real* bases,
                                 const Channels& start, size_t frames) {
  constexpr size_t w = width<Real>;
  constexpr size_t holds = Sections < most_held ? Sections : most_held;
  // Copies, which the stores cannot alias.
  Channels channels = start;
  const std::uint32_t* const sections = tables.sections;
  const size_t stages = tables.stages;
  const ptrdiff_t to_base = Carried ? -tables.to_remainder : 0;
  Real* const first_state = bases - to_base;
  const Real* const last_state = first_state + tables.states * w;
  Vec<Real> held[holds + 1][2];
  GYRE_UNROLLED_FOR (size_t k = 0; k != 2 * holds; ++k)
    held[k / 2][k % 2] = load_aligned(first_state + k * w);
  for (size_t frame = 0; frame < frames; frame += N * L) {
    Steps<Real, N, L, Carried> steps;
    channels.read(frame, frames, steps.x);
    const Real* c = opaque(coefficients);
    Real* state = opaque(first_state + 2 * holds * w);
    if constexpr (Sections == any_shape) {
      for (size_t stage = 0;;) {
        steps.begin_stage(c);
        GYRE_ROLLED_FOR (const Real* end = state + 2 * w * sections[stage]; state != end;)
          steps.add_stored_section(c, state, to_base);
        if (++stage == stages) break;
        GYRE_UNROLLED_FOR (size_t i = 0; i < N * L; ++i) steps.x[i] = steps.y[i];
      }
    } else {
      Real* const base = Carried ? opaque(bases) : bases;
      steps.begin_stage(c);
      GYRE_UNROLLED_FOR (size_t k = 0; k != holds; ++k) steps.add_section(c, held[k], base + 2 * k * w);
      if constexpr (Sections == many_sections) {
        do steps.add_stored_section(c, state, to_base);
        while (state != last_state);
      } else {
        GYRE_UNROLLED_FOR (size_t k = holds; k != Sections; ++k) steps.add_stored_section(c, state, to_base);
      }
    }
    channels.write(frame, steps.y);
    if constexpr (Carried && L != 1) {
      if (const size_t next = frame + N * L; next % carry_frames != 0 && next != frames) continue;
      GYRE_UNROLLED_FOR (size_t k = 0; k != 2 * holds; ++k) fold_over(bases + k * w, held[k / 2][k % 2]);
      GYRE_ROLLED_FOR (state = first_state + 2 * holds * w; state != last_state; state += w) {
        Vec<Real> remainder = load_aligned(state);
        fold_over(state + to_base, remainder);
        store(state, remainder);
      }
    }
  }
  GYRE_UNROLLED_FOR (size_t k = 0; k != 2 * holds; ++k) store(first_state + k * w, held[k / 2][k % 2]);
  if constexpr (can_carry<Real> && !Carried) {
    GYRE_ROLLED_FOR (Real* state = opaque(bases); state != last_state; state = opaque(state + 2 * w)) {
      GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) store(state + tables.to_remainder + k * w, splat(Real{0}));
    }
  }
}

template <class Channels, bool Carried, size_t Sections = many_sections, class Real>
GYRE_INLINE auto* loop_for_shape(const LaneTables<Real>& tables) {
  if constexpr (Sections != any_shape) {
    auto* own = run_steps<steps_in_flight, lane_step, Sections, Carried, Real, Channels>;
    return tables.stages == 1 && tables.sections[0] >= Sections
               ? own
               : loop_for_shape<Channels, Carried, Sections - 1>(tables);
  } else {
    return run_steps<steps_in_flight, lane_step, any_shape, Carried, Real, Channels>;
  }
}

template <class Channels, class Real>
GYRE_INLINE auto* main_loop_for(const LaneTables<Real>& tables) {
  return can_carry<Real> && tables.carried ? loop_for_shape<Channels, can_carry<Real>>(tables)
                                           : loop_for_shape<Channels, false>(tables);
}

template <class Sample, class Real>
void run_adjacent(const LaneTables<Real>& tables, Real* state, Rows<const Sample> in, Rows<Sample> out,
                  size_t channels, size_t frames, Upcoming<Sample> upcoming) {
  using Channels = AdjacentChannels<Sample, Real>;
  constexpr size_t w = width<Real>;
  const auto run = [&](auto* loop, const typename LaneTables<Real>::Table& table, size_t first, size_t end) {
    if (first == end) return;
    for (size_t v = 0; v < channels / w; ++v) {
      Channels start{{row_at(in.data, first, in.stride) + v * w, in.stride},
                     {row_at(out.data, first, out.stride) + v * w, out.stride},
                     {}};
      if (upcoming && first == 0) start.upcoming = upcoming.after(v * w * frames);
      loop(tables, table.data + v * table.stride, state + v * w * tables.states, start, end - first);
    }
  };
  const size_t in_flight = frames - frames % (steps_in_flight * lane_step);
  const size_t in_steps = frames - frames % lane_step;
  run(main_loop_for<Channels>(tables), tables.long_step, 0, in_flight);
  if constexpr (steps_in_flight > 1)
    run(run_steps<1, lane_step, any_shape, can_carry<Real>, Real, Channels>, tables.long_step, in_flight,
        in_steps);
  run(run_steps<1, 1, any_shape, can_carry<Real>, Real, Channels>, tables.single_step, in_steps, frames);
}

template <class Real>
void run_planar(const LaneTables<Real>& tables, Real* state, const PlanarVector<Real>& samples,
                size_t frames) {
  using Channels = PlanarChannels<Real>;
  alignas(64) Real ring[Channels::ring_frames * width<Real>];
  const Channels channels(samples, frames, ring);
  channels.fill(0);
  main_loop_for<Channels>(tables)(tables, tables.long_step.data, state, channels, frames);
  channels.drain(frames - Channels::round);
}

#if !defined(GYRE_TARGET_scalar)
// The filter is linear, so with its state scaled it can work in the integers' own units. A power of two
// changes no rounding.
size_t run_integers(const LaneTables<float>& tables, float* state, const IntegerVectors& samples,
                    size_t channels, size_t frames) {
  constexpr size_t w = width<float>;
  const auto scale_states = [&](float factor) {
    for (float* at = state; at != state + channels * tables.states; at += w) {
      store(at, load_aligned(at) * splat(factor));
      store(at + tables.to_remainder, load_aligned(at + tables.to_remainder) * splat(factor));
    }
  };
  auto* const loop = main_loop_for<IntegerChannels>(tables);
  size_t clipped = 0;
  if (samples.in.integers) scale_states(32768);
  for (size_t frame = 0; frame < frames; frame += samples.band) {
    for (size_t v = 0; v < channels / w; ++v) {
      loop(tables, tables.long_step.data + v * tables.long_step.stride, state + v * w * tables.states,
           IntegerChannels(samples, v * w, frame, clipped), smaller(samples.band, frames - frame));
    }
  }
  if (samples.in.integers) scale_states(1.0F / 32768);
  return clipped;
}
#endif

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
LaneKernel<Sample, Real> LaneKernel<Sample, Real>::on() {
  LaneKernel kernel{GYRE_TARGET::width<Real>, GYRE_TARGET::run_adjacent<Sample, Real>, nullptr, nullptr};
  if constexpr (std::is_same_v<Sample, Real>) kernel.run_planar = GYRE_TARGET::run_planar<Real>;
#if !defined(GYRE_TARGET_scalar)
  if constexpr (std::is_same_v<Real, float>) kernel.run_integers = GYRE_TARGET::run_integers;
#endif
  return kernel;
}

template LaneKernel<float, float> LaneKernel<float, float>::on<GYRE_TARGET::target>();
template LaneKernel<float, double> LaneKernel<float, double>::on<GYRE_TARGET::target>();
template LaneKernel<double, double> LaneKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
