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
#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// A step in flight takes 10 registers, and a held section 2.
constexpr size_t steps_in_flight = registers / 16;
static_assert(widest_vector % (steps_in_flight * lane_step) == 0, "run_planar() takes whole rounds");
// NEON cannot take an operand from memory, so it needs more to spare.
constexpr size_t most_held = target == Isa::neon ? 3 : registers / 8;
// A single stage of up to this many sections has a loop of its own.
constexpr size_t most_unrolled = 4;
// Longer ones share a loop, which holds as many states.
constexpr size_t many_sections = most_unrolled + 1;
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

// The samples of one vector of adjacent channels.
template <class Sample, class Real>
struct AdjacentChannels {
  static constexpr size_t w = width<Real>;

  template <size_t F>
  GYRE_INLINE void read(size_t /*frame*/, size_t /*frames*/, Vec<Real> (&x)[F]) {
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i, in.data += in.stride)
      x[i] = in_register(load_as<Real>(in.data));
    if (upcoming) upcoming.template fetch<F * w>();
  }

  template <size_t F>
  GYRE_INLINE void write(size_t /*frame*/, const Vec<Real> (&y)[F]) {
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i, out.data += out.stride) store_as<Real>(out.data, y[i]);
  }

  Rows<const Sample> in;
  Rows<Sample> out;
  Upcoming<Sample> upcoming;
};

// The samples of one vector of planar channels. They pass through a ring, transposed a round ahead of the
// steps and back a round behind, so that the shuffles and cache misses overlap the multiply-adds.
template <class Real>
struct PlanarChannels {
  static constexpr size_t w = width<Real>;
  static constexpr size_t round = w > steps_in_flight* lane_step ? w : steps_in_flight* lane_step;
  static constexpr size_t ring_frames = 4 * round;

  GYRE_INLINE Real* row(size_t frame) const { return ring + frame % ring_frames * w; }

  GYRE_INLINE void fill(size_t frame) const {
    GYRE_UNROLLED_FOR (size_t f = 0; f < round; f += w)
      square_from_planar(opaque(in), frame + f, row(frame) + f * w);
  }

  GYRE_INLINE void drain(size_t frame) const {
    GYRE_UNROLLED_FOR (size_t f = 0; f < round; f += w)
      square_to_planar(row(frame) + f * w, opaque(out), frame + f);
  }

  // A stretch of one channel, and then of the next: main memory serves long runs far faster than many at
  // once.
  template <size_t F>
  GYRE_INLINE void fetch(size_t frame) const {
    static_assert(planar_stretch % (F * w) == 0);
    const size_t done = frame % planar_stretch * w;
    const size_t c = done / planar_stretch;
    const size_t first = frame - frame % planar_stretch + lead + done % planar_stretch;
    Upcoming<Real>(in[c], out[c]).after(first).template fetch<F * w>();
  }

  template <size_t F>
  GYRE_INLINE void read(size_t frame, size_t frames, Vec<Real> (&x)[F]) const {
    if (lead != 0) fetch<F>(frame);
    if (frame % round == 0 && frame + round < frames) fill(frame + round);
    if (frame % round == round - F && frame >= round) drain(frame + F - 2 * round);
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) x[i] = in_register(load_aligned(row(frame) + i * w));
  }

  template <size_t F>
  GYRE_INLINE void write(size_t frame, const Vec<Real> (&y)[F]) const {
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) store(row(frame) + i * w, y[i]);
  }

  const Real* const* in;
  Real* const* out;
  Real* ring;
  size_t lead;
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
void run_planar(const LaneTables<Real>& tables, Real* state, const Real* const* in, Real* const* out,
                size_t frames, size_t lead) {
  using Channels = PlanarChannels<Real>;
  alignas(64) Real ring[Channels::ring_frames * width<Real>];
  const Channels channels{in, out, ring, lead};
  channels.fill(0);
  main_loop_for<Channels>(tables)(tables, tables.long_step.data, state, channels, frames);
  channels.drain(frames - Channels::round);
}

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
LaneKernel<Sample, Real> LaneKernel<Sample, Real>::on() {
  LaneKernel kernel{GYRE_TARGET::width<Real>, GYRE_TARGET::run_adjacent<Sample, Real>, nullptr};
  if constexpr (std::is_same_v<Sample, Real>) kernel.run_planar = GYRE_TARGET::run_planar<Real>;
  return kernel;
}

template LaneKernel<float, float> LaneKernel<float, float>::on<GYRE_TARGET::target>();
template LaneKernel<float, double> LaneKernel<float, double>::on<GYRE_TARGET::target>();
template LaneKernel<double, double> LaneKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
