// A lane for each voice. While a voice stays in one segment, its wave over a frame is a polynomial with
// coefficients a_c, and each complex mode of the anti-alias filter moves by
//
//   q <- A^M q + sum(c) a_c T_c[M],      y = sum(modes) Re q + D a_0
//
// which is 7 + 2 (degree) operations a mode, whatever M is. A chunk takes three sweeps: phases and polynomials,
// in vectors; the few frames that hold an edge, one by one; and the filter, in vectors and without a branch.
#include "kernels/oscillator.hpp"

#include "kernels/moves.hpp"
#include "kernels/oscillator_edges.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

using Doubles = Vec<double>;
using Field = OscillatorField;

// Up to this many, every lane is compared with every segment; beyond it, each lane looks its own up.
constexpr size_t most_compared_segments = 8;
constexpr size_t modes_per_sweep = 3;

// What the first sweep leaves for the others, indexed [frame * width + lane].
template <size_t Degree, class T>
struct Chunk {
  static constexpr size_t size = oscillator_chunk * width<T>;

  alignas(64) T coefficients[Degree + 1][size];
  alignas(64) T output[size];
  alignas(64) double phase[size];
  // These only if the chunk is modulated. A frame's width ends as the next one's begins.
  alignas(64) double frequency[size];
  alignas(64) double sync_time[size];
  alignas(64) double pulse_width[size + width<T>];
  std::uint64_t has_edge[(size + 63) / 64];
};

// The segments that a vector of phases lie in.
template <size_t Degree>
struct Located {
  Polynomial<Degree, Doubles> curve;
  Doubles start;
  Doubles end;
};

template <size_t Degree, class T>
GYRE_INLINE Located<Degree> locate(const OscillatorModel<T>& model, Doubles phase, Doubles width_now, Doubles width_next) {
  Located<Degree> found;
  const WaveSegment* segments = model.segments;
  if (model.segment_count > most_compared_segments) {
    double lanes[Degree + 3][width<double>];
    store(lanes[0], phase);
    for (size_t lane = 0; lane < width<double>; ++lane) {
      const WaveSegment* own = segments + segment_at(model, lanes[0][lane], 0);
      GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) lanes[k][lane] = own->coefficients[k];
      lanes[Degree + 1][lane] = own[0].start;
      lanes[Degree + 2][lane] = own[1].start;
    }
    GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) found.curve.c[k] = load(lanes[k]);
    found.start = load(lanes[Degree + 1]);
    found.end = load(lanes[Degree + 2]);
    return found;
  }
  // Only a pulse has a boundary that moves, and it is flat.
  const bool moves = Degree == 0 && model.is_pulse;
  GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) found.curve.c[k] = splat(segments[0].coefficients[k]);
  found.start = splat(0.0);
  found.end = moves ? width_next : splat(segments[1].start);
  for (size_t s = 1; s < model.segment_count; ++s) {
    const auto reached = phase >= (moves ? width_now : splat(segments[s].start));
    GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) found.curve.c[k] = select(reached, splat(segments[s].coefficients[k]), found.curve.c[k]);
    found.start = select(reached, found.end, found.start);
    found.end = select(reached, splat(segments[s + 1].start), found.end);
  }
  return found;
}

// A control from its stream, scaled and clamped, or as it was if there is no stream or the value is NaN.
template <class T>
GYRE_INLINE Doubles updated(Doubles control, Rows<const T> stream, size_t frame, size_t lane, double scale, double low) {
  if (stream.data == nullptr) return control;
  const Doubles given = load_as<double>(row_at(stream.data, frame, stream.stride) + lane) * splat(scale);
  return select(is_number(given), smaller(larger(given, splat(low)), splat(1.0)), control);
}

// The first sweep, for the lanes from `lane` that fill a vector of doubles.
template <bool Modulated, size_t Degree, class T>
GYRE_INLINE void trace(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t lane, Chunk<Degree, T>& chunk) {
  constexpr size_t w = width<T>;
  const auto field = [&](size_t index) { return block.fields + index * w + lane; };
  const Doubles one = splat(1.0);
  // Left unwrapped within the chunk, so that a frame waits for the last by one addition only.
  Doubles running = load(field(Field::phase));
  Doubles frequency = load(field(Field::frequency));
  Doubles width_now = load(field(Field::width));
  Doubles width_next = load(field(Field::next_width));
  Doubles sync_phase = load(field(Field::sync_phase));
  Doubles sync_frequency = load(field(Field::sync_frequency));
  const bool syncs = Modulated && (block.sync_hz.data != nullptr || any(sync_frequency > splat(0.0)));
  if constexpr (Modulated) store(chunk.pulse_width + lane, width_now);

  for (size_t f = 0, at = lane; f < block.frames; ++f, at += w) {
    if constexpr (Modulated) {
      frequency = updated(frequency, block.frequency_hz, f, lane, block.inverse_rate, -1);
      width_next = updated(width_next, block.width, f, lane, 1, 0);
      store(chunk.frequency + at, frequency);
      store(chunk.pulse_width + at + w, width_next);
      store(chunk.sync_time + at, one);
    }
    const Doubles phase = running - round_down(running);
    running = running + frequency;
    store(chunk.phase + at, phase);
    const Located<Degree> found = locate<Degree>(model, phase, width_now, width_next);
    const Polynomial<Degree, Doubles> curve = found.curve.shifted(phase - found.start).stretched(frequency);
    GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) store_as<double>(chunk.coefficients[k] + at, curve.c[k]);
    const Doubles reach = phase + frequency;
    std::uint64_t edges = lane_bits(reach >= found.end) | lane_bits(reach < found.start);
    width_now = width_next;

    if (syncs) {
      sync_frequency = updated(sync_frequency, block.sync_hz, f, lane, block.inverse_rate, -1);
      sync_frequency = larger(sync_frequency, -sync_frequency);
      sync_phase = sync_phase + sync_frequency;
      const auto wraps = sync_phase >= one;
      if (any(wraps)) {
        sync_phase = select(wraps, sync_phase - one, sync_phase);
        const Doubles remaining = select(wraps, smaller(divide(sync_phase, sync_frequency), one), splat(0.0));
        running = select(wraps, remaining * frequency, running);
        store(chunk.sync_time + at, one - remaining);
        edges |= lane_bits(wraps);
      }
    }
    chunk.has_edge[at / 64] |= edges << (at % 64);
  }
  store(field(Field::phase), running - round_down(running));
  store(field(Field::frequency), frequency);
  store(field(Field::width), width_next);
  store(field(Field::next_width), width_next);
  store(field(Field::sync_phase), sync_phase);
  store(field(Field::sync_frequency), sync_frequency);
}

template <size_t Degree, class T, class Visit>
GYRE_INLINE void for_each_edge(const Chunk<Degree, T>& chunk, Visit visit) {
  for (size_t word = 0; word < sizeof(chunk.has_edge) / 8; ++word) {
    for (std::uint64_t bits = chunk.has_edge[word]; bits != 0; bits &= bits - 1) visit(64 * word + static_cast<size_t>(__builtin_ctzll(bits)));
  }
}

template <class T>
GYRE_INLINE T* kick_lane(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t at) {
  return block.kicks + (at - at % width<T>) * 2 * model.modes + at % width<T>;
}

// The second sweep, for one frame of one voice.
template <bool Modulated, size_t Degree, class T>
GYRE_INLINE void draw_edges(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t at, Chunk<Degree, T>& chunk) {
  constexpr size_t w = width<T>;
  const double* fields = block.fields + at % w;
  Course course{chunk.phase[at], fields[Field::frequency * w], fields[Field::width * w], 0, 1};
  if constexpr (Modulated) {
    course = {course.phase, chunk.frequency[at], chunk.pulse_width[at], chunk.pulse_width[at + w] - chunk.pulse_width[at], chunk.sync_time[at]};
  }
  Kick<Degree, T> kick(model);
  if (Degree == 0 || __builtin_fabs(course.frequency) <= model.gentle_frequency) {
    walk<true>(model, course, kick);
  } else {
    walk<false>(model, course, kick);
    GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) chunk.coefficients[k][at] = 0;
  }
  kick.store_lane(kick_lane(model, block, at));
}

// The third sweep, for Modes modes from `first`: few enough that their coefficients stay in 32 registers.
template <size_t Modes, size_t Degree, class T>
GYRE_INLINE void filter(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t first, Chunk<Degree, T>& chunk) {
  if constexpr (Modes > 1) {
    if (model.modes - first < Modes) return filter<Modes - 1>(model, block, first, chunk);
  }
  constexpr size_t w = width<T>;
  constexpr size_t terms = Degree + 2;
  constexpr bool hold = registers == 32 && Degree <= 1;
  const T* const table = model.frame + first * terms * 2 * w;
  T* const states = block.states + 2 * first * w;
  const Rows<T> out = first + Modes == model.modes ? block.out : Rows<T>{chunk.output, w};
  Vec<T> held[Modes * terms * 2];
  Vec<T> q[2 * Modes];
  GYRE_UNROLL for (size_t i = 0; i < Modes * terms * 2; ++i) held[i] = load_aligned(table + i * w);
  GYRE_UNROLL for (size_t i = 0; i < 2 * Modes; ++i) q[i] = load_aligned(states + i * w);

  const T* kicks = block.kicks + 2 * first * w;
  for (size_t f = 0; f < block.frames; ++f, kicks += 2 * model.modes * w) {
    const T* stored = opaque(table);
    Vec<T> a[Degree + 1];
    GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) a[k] = in_register(load_aligned(chunk.coefficients[k] + f * w));
    Vec<T> y = load_aligned(chunk.output + f * w);
    GYRE_UNROLL for (size_t m = 0; m < Modes; ++m) {
      const auto entry = [&](size_t term, size_t part) __attribute__((always_inline)) {
        const size_t i = (m * terms + term) * 2 + part;
        return hold ? held[i] : load_aligned(stored + i * w);
      };
      Vec<T> drive[2];
      GYRE_UNROLL for (size_t part = 0; part < 2; ++part) {
        drive[part] = load_aligned(kicks + (2 * m + part) * w);
        GYRE_UNROLL for (size_t k = 0; k <= Degree; ++k) drive[part] = madd(a[k], entry(k + 1, part), drive[part]);
      }
      const Vec<T> real = q[2 * m];
      const Vec<T> imaginary = q[2 * m + 1];
      y = y + real;
      q[2 * m] = madd(entry(0, 0), real, madd(-entry(0, 1), imaginary, drive[0]));
      q[2 * m + 1] = madd(entry(0, 1), real, madd(entry(0, 0), imaginary, drive[1]));
    }
    store(row_at(out.data, f, out.stride), y);
  }
  GYRE_UNROLL for (size_t i = 0; i < 2 * Modes; ++i) store(states + i * w, q[i]);
}

template <bool Modulated, size_t Degree, class T>
[[gnu::noinline]] void draw(const OscillatorModel<T> model, const OscillatorBlock<T> block, Chunk<Degree, T>& chunk) {
  constexpr size_t w = width<T>;
  for (std::uint64_t& word : chunk.has_edge) word = 0;
  for (size_t lane = 0; lane < w; lane += width<double>) trace<Modulated>(model, block, lane, chunk);
  for (size_t at = 0; at < block.frames * w; at += w) store(chunk.output + at, splat(model.direct) * load(chunk.coefficients[0] + at));
  for_each_edge(chunk, [&](size_t at) __attribute__((always_inline)) { draw_edges<Modulated>(model, block, at, chunk); });
}

template <size_t Degree, class T>
[[gnu::noinline]] void render_degree(const OscillatorModel<T> model, const OscillatorBlock<T> block) {
  constexpr size_t w = width<T>;
  bool modulated = block.frequency_hz.data != nullptr || block.width.data != nullptr || block.sync_hz.data != nullptr;
  for (size_t lane = 0; lane < w; lane += width<double>) {
    const auto field = [&](size_t index) { return load(block.fields + index * w + lane); };
    modulated = modulated || any(field(Field::sync_frequency) > splat(0.0)) || any(!(field(Field::width) == field(Field::next_width)));
  }
  Chunk<Degree, T> chunk;
  (modulated ? draw<true, Degree, T> : draw<false, Degree, T>)(model, block, chunk);
  for (size_t first = 0; first < model.modes; first += modes_per_sweep) filter<modes_per_sweep>(model, block, first, chunk);
  for_each_edge(chunk, [&](size_t at) __attribute__((always_inline)) {
    T* lane = kick_lane(model, block, at);
    GYRE_ROLLED for (size_t i = 0; i < 2 * model.modes; i += 2) lane[i * w] = lane[(i + 1) * w] = 0;
  });
}

template <class T>
void render(const OscillatorModel<T>& model, const OscillatorBlock<T>& block) {
  constexpr decltype(&render_degree<0, T>) by_degree[] = {render_degree<0, T>, render_degree<1, T>, render_degree<2, T>, render_degree<3, T>};
  by_degree[model.degree](model, block);
}

}  // namespace
}  // namespace GYRE_TARGET

template <class T>
template <Isa isa>
OscillatorKernel<T> OscillatorKernel<T>::on() {
  return {GYRE_TARGET::render<T>};
}

template OscillatorKernel<float> OscillatorKernel<float>::on<GYRE_TARGET::target>();
template OscillatorKernel<double> OscillatorKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
