// The Sallen-Key circuit in terms of its three outputs: with r = 1 / Q, low = v2, band = v1 + (2 - r) v2 and
// high = x - low - r band. Then d low/dt = w band, and d band/dt = w high while r is still. With
// t = tan(pi cutoff / rate), k = 1 / (1 + r t + t^2), g = t k and h = t g, the trapezoidal rule is
//
//   m = x[n] + high - low
//   low  += h m + (2 g + r h) band
//   band += g m - (2 h + r g) band
//   high  = k m - (2 g + r k) band - high
//
// Each output is a state, so none is the small difference of large ones, at any Q or cutoff. A sample costs
// 13 operations at rest; a moving cutoff adds 26 and a division.
#include "kernels/synth_filter.hpp"

#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

template <class T>
struct Outputs {
  Vec<T> low;
  Vec<T> band;
  Vec<T> high;
};

// The sizes of the factors above.
template <class T>
struct Rule {
  Outputs<T> of_m;
  Outputs<T> of_band;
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
GYRE_INLINE Rule<T> discretize(Vec<T> cutoff, Vec<T> r) {
  const Vec<T> half = splat(T{0.5});
  const Vec<T> top = cutoff * tangent_without_pole<T>(cutoff * cutoff);
  const Vec<T> bottom = (half - cutoff) * (half + cutoff);
  // Above and below the line alike, so that its rounding cancels where h is near 1.
  const Vec<T> top_squared = top * top;
  const Vec<T> scale = divide(splat(T{1}), madd(bottom, madd(r, top, bottom), top_squared));
  const Vec<T> h = top_squared * scale;
  const Vec<T> g = top * bottom * scale;
  const Vec<T> k = bottom * bottom * scale;
  return {{h, g, k}, {madd(r, h, g + g), madd(r, g, h + h), madd(r, k, g + g)}};
}

template <class T>
GYRE_INLINE Outputs<T> advance(const Outputs<T>& now, const Rule<T>& rule, Vec<T> x) {
  const Vec<T> m = x + now.high - now.low;
  return {now.low + madd(rule.of_m.low, m, rule.of_band.low * now.band),
          now.band + madd(rule.of_m.band, m, -(rule.of_band.band * now.band)),
          rule.of_m.high * m - madd(rule.of_band.high, now.band, now.high)};
}

// The voltages stay while the damping rises to r, so the band and high outputs move.
template <class T>
GYRE_INLINE Outputs<T> redamp(const Outputs<T>& now, Vec<T> r, Vec<T> rise) {
  return {now.low, now.band - rise * now.low, madd(rise, r * now.low - now.band, now.high)};
}

// y = (1 - p) low + 2 (1 - p) p r g band + p high.
template <class T>
GYRE_INLINE Vec<T> mix(const Vec<T> (&control)[Control::count], const Outputs<T>& outputs) {
  const Vec<T> p = control[Control::mode];
  const Vec<T> low = splat(T{1}) - p;
  const Vec<T> band = control[Control::damping] * p * (low + low) * control[Control::band_gain];
  return madd(band, outputs.band, madd(low, outputs.low, p * outputs.high));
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
  Outputs<T> state{load(field(VoiceField::low)), load(field(VoiceField::band)),
                   load(field(VoiceField::high))};
  const Vec<T>& r = value[Control::damping];
  Rule<T> rule = discretize<T>(value[Control::cutoff], r);

  for (size_t f = 0; f < block.frames; ++f) {
    const Vec<T> last_r = r;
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
    if constexpr (Moves != Motion::none) rule = discretize<T>(value[Control::cutoff], r);
    if constexpr (Moves == Motion::all) state = redamp<T>(state, r, r - last_r);
    state = advance<T>(state, rule, load(row_at(block.in.data, f, block.in.stride)));
    store(row_at(block.out.data, f, block.out.stride), mix<T>(value, state));
  }

  GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
    store(field(VoiceField::value + k), value[k]);
    store(field(VoiceField::residue + k), residue[k]);
    store(field(VoiceField::target + k), target[k]);
  }
  store(field(VoiceField::low), state.low);
  store(field(VoiceField::band), state.band);
  store(field(VoiceField::high), state.high);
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

// q += e q + b, for q = (low, band).
template <class T>
struct Update {
  Vec<T> e[2][2];
  Vec<T> b[2];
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

// A vector of one voice's frames, and the rise of the damping r that comes before each.
template <class T>
struct Frames {
  Vec<T> x;
  Vec<T> r;
  Vec<T> rise;
  const Rule<T>& rule;
};

// All at once. With high eliminated, m = x[n] + x[n-1] - 2 low - r band, and two states are left to scan.
template <Motion Moves, class T>
GYRE_INLINE Outputs<T> by_scan(const Frames<T>& frames, const Outputs<T>& start, T last_input) {
  const Vec<T> h = frames.rule.of_m.low;
  const Vec<T> g = frames.rule.of_m.band;
  const Vec<T> s = frames.x + delayed<T, 1>(frames.x, splat(last_input));
  const Vec<T> minus_two = splat(T{-2});
  Update<T> update{{{minus_two * h, g + g}, {minus_two * g, minus_two * madd(frames.r, g, h)}},
                   {h * s, g * s}};
  if constexpr (Moves == Motion::all) {
    update.e[0][0] = madd(-frames.rise, update.e[0][1], update.e[0][0]);
    update.e[1][0] = madd(-frames.rise, splat(T{1}) + update.e[1][1], update.e[1][0]);
  }
  accumulate(update);
  const Vec<T> low =
      start.low + madd(update.e[0][1], start.band, madd(update.e[0][0], start.low, update.b[0]));
  const Vec<T> band =
      start.band + madd(update.e[1][1], start.band, madd(update.e[1][0], start.low, update.b[1]));
  return {low, band, madd(-frames.r, band, frames.x - low)};
}

template <class T>
GYRE_INLINE Outputs<T> in_every_lane(const Outputs<T>& outputs, size_t lane) {
  return {splat(lane_of<T>(outputs.low, lane)), splat(lane_of<T>(outputs.band, lane)),
          splat(lane_of<T>(outputs.high, lane))};
}

// One after another, with the same numbers in every lane.
template <Motion Moves, class T>
GYRE_INLINE Outputs<T> in_turn(const Frames<T>& frames, Outputs<T> state) {
  // A store overwrites the lanes after its first, which the next stores then put right.
  T low[2 * width<T>];
  T band[2 * width<T>];
  T high[2 * width<T>];
  GYRE_ROLLED_FOR (size_t i = 0; i < width<T>; ++i) {
    const auto own = [&](Vec<T> lanes) __attribute__((always_inline)) { return splat(lane_of<T>(lanes, i)); };
    if constexpr (Moves == Motion::all) state = redamp<T>(state, own(frames.r), own(frames.rise));
    const Rule<T> rule{in_every_lane<T>(frames.rule.of_m, i), in_every_lane<T>(frames.rule.of_band, i)};
    state = advance<T>(state, rule, own(frames.x));
    store(low + i, state.low);
    store(band + i, state.band);
    store(high + i, state.high);
  }
  return {load(low), load(band), load(high)};
}

// Next to Nyquist the high output is tiny, and the scan's way to it leaves little but rounding in float.
template <class T>
GYRE_INLINE bool is_beyond_scan(Vec<T> cutoff, Vec<T> mode) {
  return sizeof(T) == 4 && any(smaller(cutoff - splat(T(0.42)), mode - splat(T{0.5})) > splat(T{0}));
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
  Outputs<T> state{splat(field(VoiceField::low)), splat(field(VoiceField::band)),
                   splat(field(VoiceField::high))};
  T last_input = field(VoiceField::low) + glide[Control::damping].value * field(VoiceField::band) +
                 field(VoiceField::high);
  const Vec<T>& r = value[Control::damping];
  Rule<T> rule = discretize<T>(value[Control::cutoff], r);

  const auto run = [&](size_t f, size_t count, auto read, auto write) __attribute__((always_inline)) {
    const Vec<T> last_r = splat(glide[Control::damping].value);
    GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
      const T* stream = block.targets[k].data;
      const Vec<T> targets = stream != nullptr ? glide[k].targets_from(k, read(stream), cutoff_scale, count)
                                               : splat(glide[k].target);
      value[k] = glide[k].follow(targets, block.smoothing, count);
    }
    if constexpr (Moves != Motion::none) rule = discretize<T>(value[Control::cutoff], r);
    const Frames<T> frames{read(block.in.data), r, r - delayed<T, 1>(r, last_r), rule};
    const Outputs<T> outputs =
        Moves != Motion::none && is_beyond_scan<T>(value[Control::cutoff], value[Control::mode])
            ? in_turn<Moves, T>(frames, state)
            : by_scan<Moves, T>(frames, state, last_input);
    last_input = block.in.data[f + count - 1];
    state = in_every_lane<T>(outputs, count - 1);
    write(block.out.data, mix<T>(value, outputs));
  };
  for_each_vector<T>(block.frames, run);

  GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
    field(VoiceField::value + k) = glide[k].value;
    field(VoiceField::residue + k) = glide[k].residue;
    field(VoiceField::target + k) = glide[k].target;
  }
  field(VoiceField::low) = lane_of<T>(state.low, 0);
  field(VoiceField::band) = lane_of<T>(state.band, 0);
  field(VoiceField::high) = lane_of<T>(state.high, 0);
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
  // The loop for a voice at rest only scans, which lets it work out most of the scan beforehand.
  const auto value = [&](size_t k) { return splat(block.fields[(VoiceField::value + k) * width<T>]); };
  const bool beyond =
      block.motion == Motion::none && is_beyond_scan<T>(value(Control::cutoff), value(Control::mode));
  loops[static_cast<size_t>(beyond ? Motion::cutoff : block.motion)](block);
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
      !is_number((load(fields + VoiceField::low * w) + load(fields + VoiceField::band * w)) * splat(T{0})));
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
