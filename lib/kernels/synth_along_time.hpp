#pragma once

// One voice of a SynthFilter, with a lane for each frame.

#include "kernels/carry.hpp"
#include "kernels/sallen_key.hpp"
#include "kernels/scan.hpp"

namespace gyre::kernels::GYRE_TARGET {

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
    residue = lane_of<T>(moved, count - 1);
    fold(value, residue);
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
  const Vec<T> h = frames.rule.sp * frames.rule.p;
  const Vec<T> g = frames.rule.sp * frames.rule.q;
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
    const Rule<T>& all = frames.rule;
    const Rule<T> rule{own(all.p),  own(all.q),           own(all.sp),
                       own(all.sq), own(all.band_to_low), own(all.band_to_error)};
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
  constexpr T highest_cutoff = T(0.42);  // Of the rate.
  return sizeof(T) == 4 && any(smaller(cutoff - splat(highest_cutoff), mode - splat(T{0.5})) > splat(T{0}));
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
  Rule<T> rule;
  discretize<T>(rule, value[Control::cutoff], r);

  const auto run = [&](size_t f, size_t count, auto read, auto write) __attribute__((always_inline)) {
    const Vec<T> last_r = splat(glide[Control::damping].value);
    GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
      const T* stream = block.targets[k].data;
      const Vec<T> targets = stream != nullptr ? glide[k].targets_from(k, read(stream), cutoff_scale, count)
                                               : splat(glide[k].target);
      value[k] = glide[k].follow(targets, block.smoothing, count);
    }
    if constexpr (Moves != Motion::none) discretize<T>(rule, value[Control::cutoff], r);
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

}  // namespace gyre::kernels::GYRE_TARGET
