// Working out a band takes ten times as long as running it. So that is done at knots, and between them each
// coefficient follows a quadratic B-spline, which has no corner and is always a mean of sound coefficients.
#include "kernels/equalizer.hpp"

#include "kernels/moves.hpp"
#include "kernels/tangent.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

using Bands = Vec<double>;
constexpr size_t band_lanes = width<double>;
constexpr size_t moving_step = 2;

// Takes F frames through every live vector. keep(new, old) is each state's next value. With SharesLanes, the
// two frames' coefficients are worked out together, in the lanes of two channels, whose times differ by a
// frame.
template <size_t F, bool SharesLanes, class Keep>
GYRE_INLINE void through_bands(const EqualizerBlock& block, double* states, Bands (&x)[F], Bands time,
                               Keep keep) {
  using C = BandCoefficient;
  GYRE_ROLLED_FOR (const LiveBands* live = block.live; live != block.live + block.live_count; ++live) {
    const double* curve = block.fields + live->fields + BandField::curve * band_lanes;
    const auto term = [&](size_t power, size_t k) __attribute__((always_inline)) {
      return load_aligned(curve + (power * C::count + k) * band_lanes);
    };
    double* const state = states + live->states;
    Bands first = in_register(load_aligned(state));
    Bands second = in_register(load_aligned(state + band_lanes));
    Bands c[C::count];
    const auto advance = [&](Bands & sample, auto pick) __attribute__((always_inline)) {
      const auto of = [&](size_t k) __attribute__((always_inline)) { return pick(c[k]); };
      const Bands error = sample - second;
      const Bands turn = of(C::turn);
      sample = madd(of(C::direct), sample, madd(of(C::of_second), second, of(C::of_first) * first));
      second = madd(of(C::pull), error, madd(turn, first, second));
      first = madd(turn, error, of(C::decay) * first);
    };
    const auto follow_curves = [&](Bands now) __attribute__((always_inline)) {
      GYRE_UNROLLED_FOR (size_t k = 0; k < C::count; ++k)
        c[k] = madd(madd(term(2, k), now, term(1, k)), now, term(0, k));
    };
    const auto whole = [](Bands lanes) { return lanes; };
    if (F > moving_step || !live->moves) {
      GYRE_UNROLLED_FOR (size_t k = 0; k < C::count; ++k) c[k] = F > 1 ? in_register(term(0, k)) : term(0, k);
      GYRE_UNROLLED_FOR (size_t f = 0; f < F; ++f) advance(x[f], whole);
    } else if constexpr (SharesLanes) {
      curve = opaque(curve);
      follow_curves(time);
      advance(x[0], [](Bands v) { return shuffle<double>(v, v, [](size_t lane) { return lane / 2 * 2; }); });
      advance(x[1], [](Bands v) { return shuffle<double>(v, v, [](size_t lane) { return lane | 1U; }); });
    } else {
      GYRE_UNROLLED_FOR (size_t f = 0; f < F; ++f) {
        curve = opaque(curve);
        follow_curves(f == 0 ? time : time + splat(block.time_step));
        advance(x[f], whole);
      }
    }
    store(state, keep(first, load_aligned(state)));
    store(state + band_lanes, keep(second, load_aligned(state + band_lanes)));
  }
}

// So many steps of F frames. Each group is a step behind the one before.
template <size_t F, size_t Channels = band_lanes>
[[gnu::noinline]] void run_band_steps(const EqualizerBlock& shared_block, double* states,
                                      Rows<const double> in, Rows<double> out, size_t steps) {
  if constexpr (Channels > 1) {
    if (shared_block.channel_lanes < Channels)
      return run_band_steps<F, Channels / 2>(shared_block, states, in, out, steps);
  }
  const EqualizerBlock block = shared_block;
  constexpr size_t lag = band_lanes / Channels - 1;
  constexpr bool shares_lanes = F == moving_step && Channels > 1;
  double lags[band_lanes];
  GYRE_UNROLLED_FOR (size_t lane = 0; lane < band_lanes; ++lane)
    lags[lane] = static_cast<int>(lag - lane / Channels) - (shares_lanes && lane % 2 == 1 ? 0.5 : 0);
  const Bands stride = splat(F * block.time_step);
  const Bands start = splat(block.time);
  const Bands end = madd(stride, splat(static_cast<double>(static_cast<ptrdiff_t>(steps))), start);
  Bands time = start - load(lags) * stride;
  Bands x[F];
  GYRE_UNROLLED_FOR (size_t f = 0; f < F; ++f) x[f] = splat(0.0);
  for (size_t step = 0; step != steps + lag; ++step, time = time + stride) {
    GYRE_UNROLLED_FOR (size_t f = 0; f < F; ++f, in.data += in.stride) {
      if constexpr (lag > 0) {
        x[f] = shuffle<double>(x[f], load(in.data), [](size_t lane) { return lane + Channels; });
      } else {
        x[f] = load(in.data);
      }
    }
    if (lag == 0 || (step >= lag && step < steps)) [[likely]] {
      through_bands<F, shares_lanes>(block, states, x, time, [](Bands next, Bands /*old*/) { return next; });
    } else {
      // At each end of the call, some groups have no frames.
      const auto idles = either(time < start, time >= end);
      through_bands<F, shares_lanes>(block, states, x, time,
                                     [&](Bands next, Bands old) { return select(idles, old, next); });
    }
    if (step < lag) continue;
    GYRE_UNROLLED_FOR (size_t f = 0; f < F; ++f, out.data += out.stride) store(out.data, x[f]);
  }
}

// Longer steps share the loads, but idle for longer at each end.
void run_bands(const EqualizerBlock& block, double* states, Rows<const double> in, Rows<double> out,
               size_t frames) {
  constexpr size_t least_in_steps = 16;
  const size_t whole =
      frames < least_in_steps ? 0 : frames & ~((block.moves ? moving_step : settled_band_step) - 1);
  if (whole > 0 && block.moves) run_band_steps<moving_step>(block, states, in, out, whole / moving_step);
  if (whole > 0 && !block.moves)
    run_band_steps<settled_band_step>(block, states, in, out, whole / settled_band_step);
  if (whole == frames) return;
  EqualizerBlock rest = block;
  rest.time += block.time_step * static_cast<double>(static_cast<ptrdiff_t>(whole));
  run_band_steps<1>(rest, states, {row_at(in.data, whole, in.stride), in.stride},
                    {row_at(out.data, whole, out.stride), out.stride}, frames - whole);
}

// Good to 1e-14 over the controls' range, and with no seam anywhere.
GYRE_INLINE Bands exponential(Bands x) {
  const Bands small = x * splat(1.0 / 32);
  double term = 1.0 / 479001600;  // 1 / 12!
  Bands sum = splat(term);
  GYRE_UNROLLED_FOR (int power = 12; power > 0; --power) sum = madd(sum, small, splat(term *= power));
  GYRE_UNROLLED_FOR (size_t k = 0; k < 5; ++k) sum = sum * sum;
  return sum;
}

bool glide_bands(double* fields, double share, double time_step) {
  using C = BandCoefficient;
  const auto field = [&](size_t index) __attribute__((always_inline)) { return fields + index * band_lanes; };
  Bands distance = splat(0.0);
  double* const log_damping = field(BandField::smoothed + BandControl::damping);
  const Bands last_log_damping = load_aligned(log_damping);
  GYRE_UNROLLED_FOR (size_t k = 0; k < BandControl::count; ++k) {
    const Bands target = load_aligned(field(BandField::target + k));
    const Bands half =
        madd(splat(1 - share), load_aligned(field(BandField::half_smoothed + k)) - target, target);
    const Bands smoothed = madd(splat(1 - share), load_aligned(field(BandField::smoothed + k)) - half, half);
    store(field(BandField::half_smoothed + k), half);
    store(field(BandField::smoothed + k), smoothed);
    distance = madd(half - target, half - target, madd(smoothed - target, smoothed - target, distance));
  }
  // Squared, and mostly in logarithms: a millionth of each control.
  const auto is_near = distance < splat(1e-12);
  const Bands count =
      select(is_near, load_aligned(field(BandField::knots_at_target)) + splat(1.0), splat(0.0));
  store(field(BandField::knots_at_target), count);
  const size_t landing = any(is_near) ? 2 * BandControl::count : 0;
  GYRE_ROLLED_FOR (size_t k = 0; k < landing; ++k) {
    double* const smoother = field(BandField::half_smoothed + k);
    store(smoother, select(is_near, load_aligned(field(BandField::target + k % BandControl::count)),
                           load_aligned(smoother)));
  }

  Bands controls[BandControl::count];
  GYRE_UNROLLED_FOR (size_t k = 0; k < BandControl::count; ++k) {
    controls[k] = load_aligned(field(BandField::smoothed + k));
    if (k < BandControl::logarithms) controls[k] = exponential(controls[k]);
  }
  const Tangent<double> tangent(controls[BandControl::frequency] * splat(middle_frequency));
  Bands knots[C::count];
  band_coefficients<Bands>(controls, tangent.top, tangent.bottom, knots);
  // A tone leaves Q times itself in (s1, s2 - x), which the output weighs by 1 / Q. So that shrinks as Q
  // falls, or widening a notch would let out a burst, as would a hundredth of one that is fading out.
  const Bands widened = smaller(last_log_damping - load_aligned(log_damping), splat(0.0));
  const Bands applies = smaller(controls[BandControl::shrinks] * splat(100.0), splat(1.0));
  const Bands kept = exponential(widened * applies * splat(time_step));
  knots[C::decay] = kept * knots[C::decay];
  knots[C::turn] = kept * knots[C::turn];
  knots[C::pull] = madd(kept, knots[C::pull], splat(1.0) - kept);

  const auto moves = count < splat(knots_to_arrive);
  GYRE_UNROLLED_FOR (size_t k = 0; k < C::count; ++k) {
    double* const curve[] = {field(BandField::curve + k), field(BandField::curve + C::count + k),
                             field(BandField::curve + 2 * C::count + k)};
    // The segment starts as the last one ends, and ends halfway between the last knot and this.
    const Bands half_way = load_aligned(curve[1]) + load_aligned(curve[2]);
    const Bands value = load_aligned(curve[0]) + half_way;
    const Bands slope = half_way + load_aligned(curve[2]);
    store(curve[0], select(moves, value, knots[k]));
    store(curve[1], select(moves, slope, splat(0.0)));
    store(curve[2], select(moves, madd(splat(-0.75), slope, (knots[k] - value) * splat(0.5)), splat(0.0)));
  }
  return any(moves);
}

}  // namespace
}  // namespace GYRE_TARGET

template <Isa isa>
EqualizerKernel EqualizerKernel::on() {
  return {GYRE_TARGET::run_bands, GYRE_TARGET::glide_bands};
}

template EqualizerKernel EqualizerKernel::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
