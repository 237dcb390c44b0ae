#include "kernels/synth_filter.hpp"

#include "kernels/sallen_key.hpp"
#include "kernels/synth_along_time.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

template <Motion Moves, class T>
void run_across(const SynthBlock<T>& shared_block) {
  constexpr size_t w = width<T>;
  constexpr size_t moving = moving_controls(Moves);
  // A copy, which the stores cannot alias.
  SynthBlock<T> block = shared_block;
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
  Rule<T> rule;
  discretize<T>(rule, value[Control::cutoff], r);

  const bool smooths = block.smoothing != 1;
  const auto move_controls = [&]() __attribute__((always_inline)) {
    GYRE_UNROLLED_FOR (size_t k = 0; k != moving; ++k) {
      Rows<const T>& stream = block.targets[k];
      if (stream.data != nullptr) {
        target[k] = as_target<T>(k, load(stream.data), cutoff_scale, target[k]);
        stream.data += stream.stride;
      }
      if (!smooths) {
        value[k] = target[k];
        continue;
      }
      // Carrying the rounding forward keeps a float smoother from stalling short of its target.
      residue[k] = madd(splat(block.smoothing), target[k] - value[k], residue[k]);
      fold(value[k], residue[k]);
    }
  };
  const auto play = [&]() __attribute__((always_inline)) {
    state = advance<T>(state, rule, load(block.in.data));
    store(block.out.data, mix<T>(value, state));
    block.in.data += block.in.stride;
    block.out.data += block.out.stride;
  };

  size_t f = 0;
  if (Moves == Motion::cutoff && block.frames > 2) {
    // From a control to an output is too long a chain for the CPU to overlap, so three frames are under way.
    move_controls();
    discretize<T>(rule, value[Control::cutoff], r);
    move_controls();
    for (; f + 2 < block.frames; ++f) {
      const Vec<T> cutoff = value[Control::cutoff];
      move_controls();
      play();
      discretize<T>(rule, cutoff, r);
    }
    play();
    discretize<T>(rule, value[Control::cutoff], r);
    play();
    f += 2;
  }
  for (; f < block.frames; ++f) {
    const Vec<T> last_r = r;
    move_controls();
    if constexpr (Moves != Motion::none) discretize<T>(rule, value[Control::cutoff], r);
    if constexpr (Moves == Motion::all) state = redamp<T>(state, r, r - last_r);
    play();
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
  const auto state = [&](size_t field) { return load(fields + field * w); };
  return !any(
      !is_number((state(VoiceField::low) + state(VoiceField::band) + state(VoiceField::high)) * splat(T{0})));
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
