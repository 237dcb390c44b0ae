// The Sallen-Key circuit in the coordinates u = v1 + 2 v2 and v = v2, where with r = 1 / Q it reads
// du/dt = w (x - v), dv/dt = w (u - r v). With t = tan(pi cutoff / rate), g = t / (1 + r t + t^2), h = t g
// and s = x[n] + x[n-1], the trapezoidal rule is
//
//   u += (g + r h) s - 2 h u - 2 g v
//   v += h s + 2 g u - 2 (h + r g) v
//
// A sample costs 14 operations at rest; a moving cutoff adds 25 and a division.
#include "kernels/synth_filter.hpp"

#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// q += e q + b s.
template <class T>
struct Update {
  Vec<T> e[2][2];
  Vec<T> b[2];
};

// tan(pi f) (1/4 - f^2) / f, as a polynomial in f^2: Chebyshev interpolants on [0, 1/4], good to 4e-8 and
// 3e-17.
template <class T>
GYRE_INLINE Vec<T> tangent_without_pole(Vec<T> squared) {
  constexpr double for_float[] = {-0.02998926172409164, -0.050903651352425639, -0.13492818698887593,
                                  -0.55773124315453883, 0.78539813823969233};
  constexpr double for_double[] = {-0.00032218929793832311, -0.00028194933492730144, -0.00089758820984520887,
                                   -0.0019323816266016273,  -0.0043729668930443246,  -0.0098797675990046086,
                                   -0.022512943742170547,   -0.052636644067453373,   -0.1347694005930726,
                                   -0.55773626356479247,    0.78539816339744829};
  const double* terms = sizeof(T) == 4 ? for_float : for_double;
  Vec<T> sum = splat(static_cast<T>(terms[0]));
  GYRE_UNROLLED_FOR (size_t k = 1; k < (sizeof(T) == 4 ? 5 : 11); ++k)
    sum = madd(sum, squared, splat(static_cast<T>(terms[k])));
  return sum;
}

// The tangent stays a fraction, top / bottom, so that it shares the determinant's division.
template <class T>
GYRE_INLINE Update<T> discretize(Vec<T> cutoff, Vec<T> r) {
  const Vec<T> half = splat(T{0.5});
  const Vec<T> top = cutoff * tangent_without_pole<T>(cutoff * cutoff);
  const Vec<T> bottom = (half - cutoff) * (half + cutoff);
  const Vec<T> scaled = divide(top, madd(top, top, bottom * madd(r, top, bottom)));
  const Vec<T> g = scaled * bottom;
  const Vec<T> h = scaled * top;
  const Vec<T> minus_two = splat(T{-2});
  return {{{minus_two * h, minus_two * g}, {g + g, minus_two * madd(r, g, h)}}, {madd(r, h, g), h}};
}

// y = (1 - p) low + 2 (1 - p) p r g band + p high, with low = v, band = u - r v and high = x - v - r band.
template <class T>
GYRE_INLINE Vec<T> mix(const Vec<T> (&control)[Control::count], Vec<T> u, Vec<T> v, Vec<T> x) {
  const Vec<T> r = control[Control::damping];
  const Vec<T> p = control[Control::mode];
  const Vec<T> low = splat(T{1}) - p;
  const Vec<T> band = r * p * madd(low + low, control[Control::band_gain], splat(T{-1}));
  return madd(band, madd(-r, v, u), madd(low - p, v, p * x));
}

// A stream's values as targets, with `fallback` in place of NaN.
template <class T>
GYRE_INLINE Vec<T> as_target(size_t control, Vec<T> given, Vec<T> cutoff_scale, Vec<T> fallback) {
  if (control == Control::cutoff) given = given * cutoff_scale;
  const Vec<T> low = splat(static_cast<T>(least_control[control]));
  const Vec<T> high = splat(static_cast<T>(most_control[control]));
  Vec<T> target = smaller(larger(given, low), high);
  if (control == Control::damping) target = divide(splat(T{1}), target);
  return select(is_number(given), target, fallback);
}

constexpr size_t moving_controls(Motion motion) {
  return motion == Motion::all ? Control::count : static_cast<size_t>(motion);
}

template <Motion Moves, class T>
void run_across(const SynthBlock<T>& shared_block) {
  constexpr size_t w = width<T>;
  constexpr size_t moving = moving_controls(Moves);
  // A copy, which the stores cannot alias.
  const SynthBlock<T> block = shared_block;
  const auto field = [&](size_t index) { return block.fields + index * w; };
  Vec<T> value[Control::count];
  Vec<T> residue[Control::count];
  Vec<T> target[Control::count];
  GYRE_UNROLLED_FOR (size_t k = 0; k < Control::count; ++k) {
    value[k] = load(field(VoiceField::value + k));
    residue[k] = load(field(VoiceField::residue + k));
    target[k] = load(field(VoiceField::target + k));
  }
  const Vec<T> cutoff_scale =
      block.cutoff_is_pitch ? load(field(VoiceField::cutoff_per_pitch)) : splat(block.inverse_rate);
  Vec<T> u = load(field(VoiceField::u));
  Vec<T> v = load(field(VoiceField::v));
  Vec<T> last_input = load(field(VoiceField::last_input));
  Update<T> update = discretize<T>(value[Control::cutoff], value[Control::damping]);

  for (size_t f = 0; f < block.frames; ++f) {
    GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
      const Rows<const T>& stream = block.targets[k];
      if (stream.data != nullptr)
        target[k] = as_target<T>(k, load(row_at(stream.data, f, stream.stride)), cutoff_scale, target[k]);
      if (block.smoothing == 1) {
        value[k] = target[k];
        continue;
      }
      // Carrying the rounding forward keeps a float smoother from stalling short of its target.
      const Vec<T> step = madd(splat(block.smoothing), target[k] - value[k], residue[k]);
      const Vec<T> moved = value[k] + step;
      residue[k] = step - (moved - value[k]);
      value[k] = moved;
    }
    if constexpr (Moves != Motion::none)
      update = discretize<T>(value[Control::cutoff], value[Control::damping]);
    const Vec<T> x = load(row_at(block.in.data, f, block.in.stride));
    const Vec<T> s = x + last_input;
    const Vec<T> du = madd(update.e[0][1], v, madd(update.e[0][0], u, update.b[0] * s));
    v = v + madd(update.e[1][1], v, madd(update.e[1][0], u, update.b[1] * s));
    u = u + du;
    last_input = x;
    store(row_at(block.out.data, f, block.out.stride), mix<T>(value, u, v, x));
  }

  GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
    store(field(VoiceField::value + k), value[k]);
    store(field(VoiceField::residue + k), residue[k]);
    store(field(VoiceField::target + k), target[k]);
  }
  store(field(VoiceField::u), u);
  store(field(VoiceField::v), v);
  store(field(VoiceField::last_input), last_input);
}

// Along time, a recurrence is a prefix scan: in log2(W) rounds, each lane is combined with the one Span
// earlier.
template <class T, size_t Span = 1, class Round>
GYRE_INLINE void scan(Round round) {
  if constexpr (Span < width<T>) {
    round([](Vec<T> lanes, Vec<T> before)
              __attribute__((always_inline)) { return delayed<T, Span>(lanes, before); });
    scan<T, 2 * Span>(round);
  }
}

template <class T>
GYRE_INLINE T lane_of(Vec<T> lanes, size_t index) {
  T spilled[width<T>];
  store(spilled, lanes);
  return spilled[index];
}

// One control of one voice, a vector of samples at a time.
template <class T>
struct Glide {
  GYRE_INLINE Vec<T> targets_from(size_t control, Vec<T> given, T cutoff_scale, size_t count) {
    const Vec<T> missing = splat(static_cast<T>(__builtin_nan("")));
    Vec<T> targets = as_target<T>(control, given, splat(cutoff_scale), missing);
    if (any(!is_number(targets))) {
      scan<T>(
          [&](auto earlier) { targets = select(is_number(targets), targets, earlier(targets, missing)); });
      targets = select(is_number(targets), targets, splat(target));
    }
    target = lane_of<T>(targets, count - 1);
    return targets;
  }

  // The distance moved since the vector began obeys d[i] = (1 - c) d[i-1] + c (target[i] - value).
  GYRE_INLINE Vec<T> follow(Vec<T> targets, T smoothing, size_t count) {
    if (smoothing == 1) {
      value = target;
      return targets;
    }
    Vec<T> moved = splat(smoothing) * (targets - splat(value));
    T lost = smoothing;
    scan<T>([&](auto earlier) __attribute__((always_inline)) {
      moved = madd(splat(1 - lost), earlier(moved, splat(T{0})), moved);
      lost *= 2 - lost;
    });
    moved = moved + splat(residue);
    const Vec<T> values = splat(value) + moved;
    const T step = lane_of<T>(moved, count - 1);
    const T next = value + step;
    residue = step - (next - value);
    value = next;
    return values;
  }

  T value;
  T residue;
  T target;
};

// Makes each lane's update the sum of all up to it: (I + E2)(I + E1) = I + E1 + E2 + E2 E1, small terms
// first.
template <class T>
GYRE_INLINE void accumulate(Update<T>& update) {
  scan<T>([&](auto earlier) __attribute__((always_inline)) {
    const Update<T> own = update;
    const auto combine = [&](Vec<T> & first, Vec<T> & second) __attribute__((always_inline)) {
      const Vec<T> before[2] = {earlier(first, splat(T{0})), earlier(second, splat(T{0}))};
      first = before[0] + madd(own.e[0][1], before[1], madd(own.e[0][0], before[0], first));
      second = before[1] + madd(own.e[1][1], before[1], madd(own.e[1][0], before[0], second));
    };
    combine(update.e[0][0], update.e[1][0]);
    combine(update.e[0][1], update.e[1][1]);
    combine(update.b[0], update.b[1]);
  });
}

template <Motion Moves, class T>
void run_along(const SynthBlock<T>& shared_block) {
  constexpr size_t w = width<T>;
  constexpr size_t moving = moving_controls(Moves);
  const SynthBlock<T> block = shared_block;
  const auto field = [&](size_t index) -> T& { return block.fields[index * w]; };
  Glide<T> glide[Control::count];
  Vec<T> value[Control::count];
  GYRE_UNROLLED_FOR (size_t k = 0; k < Control::count; ++k) {
    glide[k] = {field(VoiceField::value + k), field(VoiceField::residue + k), field(VoiceField::target + k)};
    value[k] = splat(glide[k].value);
  }
  const T cutoff_scale = block.cutoff_is_pitch ? field(VoiceField::cutoff_per_pitch) : block.inverse_rate;
  T state[2] = {field(VoiceField::u), field(VoiceField::v)};
  T last_input = field(VoiceField::last_input);
  const Update<T> at_rest = discretize<T>(value[Control::cutoff], value[Control::damping]);

  const auto run = [&](size_t f, size_t count, auto read, auto write) __attribute__((always_inline)) {
    GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
      const T* stream = block.targets[k].data;
      const Vec<T> targets = stream != nullptr ? glide[k].targets_from(k, read(stream), cutoff_scale, count)
                                               : splat(glide[k].target);
      value[k] = glide[k].follow(targets, block.smoothing, count);
    }
    Update<T> update =
        Moves == Motion::none ? at_rest : discretize<T>(value[Control::cutoff], value[Control::damping]);
    const Vec<T> x = read(block.in.data);
    const Vec<T> s = x + delayed<T, 1>(x, splat(last_input));
    last_input = block.in.data[f + count - 1];
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) update.b[k] = update.b[k] * s;
    accumulate(update);
    Vec<T> q[2];
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) {
      q[k] = splat(state[k]) +
             madd(update.e[k][1], splat(state[1]), madd(update.e[k][0], splat(state[0]), update.b[k]));
    }
    GYRE_UNROLLED_FOR (size_t k = 0; k < 2; ++k) state[k] = lane_of<T>(q[k], count - 1);
    write(block.out.data, mix<T>(value, q[0], q[1], x));
  };
  for_each_vector<T>(block.frames, run);

  GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
    field(VoiceField::value + k) = glide[k].value;
    field(VoiceField::residue + k) = glide[k].residue;
    field(VoiceField::target + k) = glide[k].target;
  }
  field(VoiceField::u) = state[0];
  field(VoiceField::v) = state[1];
  field(VoiceField::last_input) = last_input;
}

template <class T>
void across_voices(const SynthBlock<T>& block) {
  constexpr decltype(&run_across<Motion::all, T>) loops[] = {
      run_across<Motion::none, T>, run_across<Motion::cutoff, T>, run_across<Motion::all, T>};
  loops[static_cast<size_t>(block.motion)](block);
}

template <class T>
void along_time(const SynthBlock<T>& block) {
  constexpr decltype(&run_along<Motion::all, T>) loops[] = {
      run_along<Motion::none, T>, run_along<Motion::cutoff, T>, run_along<Motion::all, T>};
  loops[static_cast<size_t>(block.motion)](block);
}

// A smoother reaches any other target by itself, but only ever approaches 0.
template <class T>
Motion settle(T* fields) {
  constexpr size_t w = width<T>;
  const Vec<T> near = splat(sizeof(T) == 4 ? T(1e-14) : T(1e-22));
  Motion motion = Motion::none;
  for (size_t k = 0; k < Control::count; ++k) {
    T* const value = fields + (VoiceField::value + k) * w;
    T* const residue = fields + (VoiceField::residue + k) * w;
    const Vec<T> target = load(fields + (VoiceField::target + k) * w);
    const Vec<T> gap = load(value) - target;
    const auto moves = larger(gap, -gap) > near;
    store(value, select(moves, load(value), target));
    store(residue, select(moves, load(residue), splat(T{0})));
    if (any(moves)) motion = k == Control::cutoff ? Motion::cutoff : Motion::all;
  }
  return motion;
}

template <class T>
bool is_finite(const T* fields) {
  constexpr size_t w = width<T>;
  return !any(
      !is_number((load(fields + VoiceField::u * w) + load(fields + VoiceField::v * w)) * splat(T{0})));
}

}  // namespace
}  // namespace GYRE_TARGET

template <class T>
template <Isa isa>
SynthKernel<T> SynthKernel<T>::on() {
  namespace here = GYRE_TARGET;
  return {here::across_voices<T>, here::along_time<T>, here::settle<T>, here::is_finite<T>};
}

template SynthKernel<float> SynthKernel<float>::on<GYRE_TARGET::target>();
template SynthKernel<double> SynthKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
