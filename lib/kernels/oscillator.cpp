// A lane for each voice. While a voice stays in one segment, its wave over a frame is a polynomial with
// coefficients a_c, and each complex mode of the anti-alias filter moves by
//
//   q <- A^M q + sum(c) a_c T_c[M],      y = sum(modes) Re q + D a_0
//
// where M is the oversampling, and T_c[s] is the state that s fine steps of the input t^c leave from rest.
// That is 7 + 2 (degree) operations a mode, whatever M is. A chunk takes three sweeps: phases and
// polynomials, in vectors; the few frames that hold an edge, one by one; and the filter, in vectors and
// without a branch.
#include "kernels/oscillator.hpp"

#include "base/precondition.hpp"
#include "kernels/moves.hpp"
#include "kernels/oscillator_edges.hpp"
#include "kernels/oscillator_slices.hpp"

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
  std::uint8_t has_edge[size / width<double>];  // A bit for each lane of a vector of doubles.
  std::uint16_t edges[size + 1];
  size_t edge_count;
};

// The segments that a vector of phases lie in.
template <size_t Degree>
struct Located {
  Polynomial<Degree, Doubles> curve;
  Doubles start;
  Doubles end;
};

// `found` starts as the first segment.
template <size_t Degree, class T>
GYRE_INLINE Located<Degree> locate(const OscillatorModel<T>& model, Located<Degree> found, Doubles phase,
                                   Doubles width_now, Doubles width_next) {
  const WaveSegment* segments = model.segments;
  if (model.segment_count > most_compared_segments) {
    double lanes[Degree + 3][width<double>];
    store(lanes[0], phase);
    for (size_t lane = 0; lane < width<double>; ++lane) {
      const WaveSegment* own = segments + segment_at(model, lanes[0][lane], 0);
      GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k) lanes[k][lane] = own->coefficients[k];
      lanes[Degree + 1][lane] = own[0].start;
      lanes[Degree + 2][lane] = own[1].start;
    }
    GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k) found.curve.c[k] = load(lanes[k]);
    found.start = load(lanes[Degree + 1]);
    found.end = load(lanes[Degree + 2]);
    return found;
  }
  // Only a pulse has a boundary that moves, and it is flat.
  const bool moves = Degree == 0 && model.is_pulse;
  if (moves) found.end = width_next;
  for (size_t s = 1; s < model.segment_count; ++s) {
    const auto reached = phase >= (moves ? width_now : splat(segments[s].start));
    GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
      found.curve.c[k] = select(reached, splat(segments[s].coefficients[k]), found.curve.c[k]);
    found.start = select(reached, found.end, found.start);
    found.end = select(reached, splat(segments[s + 1].start), found.end);
  }
  return found;
}

// A control from its stream, scaled and clamped, or as it was if there is no stream or the value is NaN.
template <class T>
GYRE_INLINE Doubles updated(Doubles control, Rows<const T> stream, size_t frame, size_t lane, double scale,
                            double low) {
  if (stream.data == nullptr) return control;
  const Doubles given = load_as<double>(row_at(stream.data, frame, stream.stride) + lane) * splat(scale);
  return select(is_number(given), smaller(larger(given, splat(low)), splat(1.0)), control);
}

// The first sweep, for the lanes from `lane` that fill a vector of doubles.
template <bool Modulated, bool OneSegment, size_t Degree, class T>
GYRE_INLINE void trace(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t lane,
                       Chunk<Degree, T>& chunk) {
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
  Located<Degree> first{{}, splat(0.0), splat(model.segments[1].start)};
  GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
    first.curve.c[k] = splat(model.segments[0].coefficients[k]);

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
    const Located<Degree> found = OneSegment ? first : locate(model, first, phase, width_now, width_next);
    const Polynomial<Degree, Doubles> curve = found.curve.shifted(phase - found.start).stretched(frequency);
    GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
      store_as<double>(chunk.coefficients[k] + at, curve.c[k]);
    const Doubles reach = phase + frequency;
    auto edges = either(reach >= found.end, reach < found.start);
    width_now = width_next;

    if (syncs) {
      sync_frequency = updated(sync_frequency, block.sync_hz, f, lane, block.inverse_rate, -1);
      sync_frequency = larger(sync_frequency, -sync_frequency);
      sync_phase = sync_phase + sync_frequency;
      const auto wraps = sync_phase >= one;
      if (any(wraps)) {
        sync_phase = select(wraps, sync_phase - one, sync_phase);
        const Doubles remaining = select(
            wraps, select(sync_phase < sync_frequency, divide(sync_phase, sync_frequency), one), splat(0.0));
        running = select(wraps, remaining * frequency, running);
        store(chunk.sync_time + at, one - remaining);
        edges = either(edges, wraps);
      }
    }
    chunk.has_edge[at / width<double>] = lane_bits(edges);
  }
  store(field(Field::phase), running - round_down(running));
  store(field(Field::frequency), frequency);
  store(field(Field::width), width_next);
  store(field(Field::next_width), width_next);
  store(field(Field::sync_phase), sync_phase);
  store(field(Field::sync_frequency), sync_frequency);
}

// Edges fall at random, so a branch on each would be mispredicted. Four are listed whether they exist or not.
template <size_t Degree, class T>
GYRE_INLINE void list_edges(Chunk<Degree, T>& chunk) {
  size_t count = 0;
  for (size_t first = 0; first < sizeof(chunk.has_edge); first += 8) {
    std::uint64_t bits = 0;
    __builtin_memcpy(&bits, chunk.has_edge + first, sizeof(bits));
    if constexpr (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__) bits = __builtin_bswap64(bits);
    do {
      GYRE_UNROLLED_FOR (int i = 0; i < 4; ++i, bits &= bits - 1) {
        const auto bit = static_cast<size_t>(__builtin_ctzll(bits | std::uint64_t{1} << 63U));
        chunk.edges[count] = static_cast<std::uint16_t>((first + bit / 8) * width<double> + bit % 8);
        count += bits != 0 ? 1 : 0;
      }
    } while (bits != 0);
  }
  chunk.edge_count = count;
}

template <class T>
GYRE_INLINE T* kick_lane(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t at) {
  return block.kicks + (at - at % width<T>)*2 * model.modes + at % width<T>;
}

// Anything but one crossing of a still boundary.
template <size_t Degree, class T>
[[gnu::noinline]] void draw_walk(const OscillatorModel<T>& model, const Course& course,
                                 Chunk<Degree, T>& chunk, size_t at, T* lane) {
  Kick<Degree, T> kick(model);
  if (Degree == 0 || __builtin_fabs(course.frequency) <= model.gentle_frequency) {
    walk<true>(model, course, kick);
  } else {
    // Takes back the first segment, which the third sweep would extend over the frame.
    kick.add_onset(0, {{-chunk.coefficients[0][at]}});
    GYRE_UNROLLED_FOR (size_t k = 1; k != Degree + 1; ++k) chunk.coefficients[k][at] = 0;
    walk<false>(model, course, kick);
  }
  kick.store_lane(lane);
}

// Plain crossings, collected so that their divisions can be done in vectors.
template <size_t Degree, class T>
struct Crossings {
  static constexpr size_t capacity = 32;

  GYRE_INLINE void draw(const OscillatorModel<T>& model, size_t count) {
    const auto cells = static_cast<double>(static_cast<int>(model.oversampling));
    alignas(64) double whole_cells[capacity];
    alignas(64) T weights[Degree + 2][capacity];
    for (size_t i = 0; i < count; i += width<double>) {
      Polynomial<Degree, Doubles> change;
      GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
        change.c[k] = load_first(jump[k] + i, smaller(count - i, width<double>));
      const Doubles speed = load_first(frequency + i, smaller(count - i, width<double>));
      const Doubles time =
          smaller(divide(load_first(distance + i, smaller(count - i, width<double>)), speed), splat(1.0));
      const Onset<Degree, Doubles> onset(time, change.stretched(speed), cells, model.fine_period);
      store(whole_cells + i, onset.whole_cells);
      GYRE_UNROLLED_FOR (size_t k = 0; k < Degree + 2; ++k)
        store_as<double>(weights[k] + i, onset.weights[k]);
    }
    for (size_t i = 0; i < count; ++i) {
      Kick<Degree, T> kick(model);
      kick.add_onset(whole_cells[i], weights[0] + i, capacity);
      kick.store_lane(lane[i]);
    }
  }

  alignas(64) double distance[capacity];
  alignas(64) double frequency[capacity];
  alignas(64) double jump[Degree + 1][capacity];
  T* lane[capacity];
};

// The second sweep.
template <bool Modulated, size_t Degree, class T>
GYRE_INLINE void draw_edges(const OscillatorModel<T>& model, const OscillatorBlock<T>& block,
                            Chunk<Degree, T>& chunk) {
  constexpr size_t w = width<T>;
  const bool is_pulse = Degree == 0 && model.is_pulse;
  Crossings<Degree, T> plain;
  for (size_t next = 0, edges = chunk.edge_count; next < edges;) {
    size_t count = 0;
    for (const size_t end = smaller(next + plain.capacity, edges); next < end; ++next) {
      const size_t at = chunk.edges[next];
      const double* fields = block.fields + at % w;
      const double phase = chunk.phase[at];
      const double frequency = Modulated ? chunk.frequency[at] : fields[Field::frequency * w];
      const double pulse_width = Modulated ? chunk.pulse_width[at] : fields[Field::width * w];
      const double width_change = Modulated ? chunk.pulse_width[at + w] - pulse_width : 0;
      const double sync_time = Modulated ? chunk.sync_time[at] : 1;
      const double narrowest = is_pulse ? smaller(pulse_width, 1 - pulse_width) : model.narrowest_segment;
      // Wrapping a tiny negative phase gives exactly 1; that, and a sync at the very end of the frame of a
      // still voice, look like crossings and are none.
      if (__builtin_fabs(frequency) >= narrowest || frequency == 0 || phase >= 1 || width_change != 0 ||
          sync_time < 1) {
        draw_walk(*block.model, {phase, frequency, pulse_width, width_change, sync_time}, chunk, at,
                  kick_lane(model, block, at));
        continue;
      }
      const size_t crossed = segment_at(model, phase, pulse_width) + (frequency > 0 ? 1 : 0);
      const WaveSegment& boundary = model.segments[crossed];
      plain.distance[count] = (is_pulse && crossed == 1 ? pulse_width : boundary.start) - phase;
      plain.frequency[count] = frequency;
      GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
        plain.jump[k][count] = frequency > 0 ? boundary.jump[k] : -boundary.jump[k];
      plain.lane[count++] = kick_lane(model, block, at);
    }
    plain.draw(model, count);
  }
}

// The third sweep, for Modes modes from `first`: few enough that their coefficients stay in 32 registers.
template <size_t Modes, size_t Degree, class T>
GYRE_INLINE void filter(const OscillatorModel<T>& model, const OscillatorBlock<T>& block, size_t first,
                        Chunk<Degree, T>& chunk) {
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
  GYRE_UNROLLED_FOR (size_t i = 0; i < Modes * terms * 2; ++i) held[i] = load_aligned(table + i * w);
  GYRE_UNROLLED_FOR (size_t i = 0; i < 2 * Modes; ++i) q[i] = load_aligned(states + i * w);

  const T* kicks = block.kicks + 2 * first * w;
  for (size_t f = 0; f < block.frames; ++f, kicks += 2 * model.modes * w) {
    const T* stored = opaque(table);
    Vec<T> a[Degree + 1];
    GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
      a[k] = in_register(load_aligned(chunk.coefficients[k] + f * w));
    Vec<T> y = first == 0 ? splat(model.direct) * a[0] : load_aligned(chunk.output + f * w);
    GYRE_UNROLLED_FOR (size_t m = 0; m < Modes; ++m) {
      const auto entry = [&](size_t term, size_t part) __attribute__((always_inline)) {
        const size_t i = (m * terms + term) * 2 + part;
        return hold ? held[i] : load_aligned(stored + i * w);
      };
      Vec<T> drive[2];
      GYRE_UNROLLED_FOR (size_t part = 0; part < 2; ++part) {
        drive[part] = load_aligned(kicks + (2 * m + part) * w);
        GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k)
          drive[part] = madd(a[k], entry(k + 1, part), drive[part]);
      }
      const Vec<T> real = q[2 * m];
      const Vec<T> imaginary = q[2 * m + 1];
      y = y + real;
      q[2 * m] = madd(entry(0, 0), real, madd(-entry(0, 1), imaginary, drive[0]));
      q[2 * m + 1] = madd(entry(0, 1), real, madd(entry(0, 0), imaginary, drive[1]));
    }
    store(row_at(out.data, f, out.stride), y);
  }
  GYRE_UNROLLED_FOR (size_t i = 0; i < 2 * Modes; ++i) store(states + i * w, q[i]);
}

template <bool Modulated, size_t Degree, class T>
[[gnu::noinline]] void draw(const OscillatorBlock<T>& shared_block, Chunk<Degree, T>& chunk) {
  const OscillatorBlock<T> block = shared_block;
  const OscillatorModel<T> model = *block.model;
  constexpr size_t w = width<T>;
  __builtin_memset(chunk.has_edge, 0, sizeof(chunk.has_edge));
  GYRE_ROLLED_FOR (size_t lane = 0; lane < w; lane += width<double>) {
    // One flat segment is no wave at all, and gets no loop of its own.
    if (Degree > 0 && model.segment_count == 1) {
      trace<Modulated, (Degree > 0)>(model, block, lane, chunk);
    } else {
      trace<Modulated, false>(model, block, lane, chunk);
    }
  }
  list_edges(chunk);
  draw_edges<Modulated>(model, block, chunk);
}

template <size_t Degree, class T>
[[gnu::noinline]] void render_degree(const OscillatorBlock<T>& shared_block) {
  // Copies, which the stores cannot alias.
  const OscillatorBlock<T> block = shared_block;
  const OscillatorModel<T> model = *block.model;
  constexpr size_t w = width<T>;
  bool modulated =
      block.frequency_hz.data != nullptr || block.width.data != nullptr || block.sync_hz.data != nullptr;
  for (size_t lane = 0; lane < w; lane += width<double>) {
    const auto field = [&](size_t index) { return load(block.fields + index * w + lane); };
    modulated = modulated || any(field(Field::sync_frequency) > splat(0.0)) ||
                any(!(field(Field::width) == field(Field::next_width)));
  }
  Chunk<Degree, T> chunk;
  (modulated ? draw<true, Degree, T> : draw<false, Degree, T>)(shared_block, chunk);
  for (size_t first = 0; first < model.modes; first += modes_per_sweep)
    filter<modes_per_sweep>(model, block, first, chunk);
  for (size_t i = 0; i < chunk.edge_count; ++i) {
    T* const lane = kick_lane(model, block, chunk.edges[i]);
    for_each_state(model, [&](size_t k) { lane[k * w] = 0; });
  }
}

template <class T>
void render(const OscillatorBlock<T>& block) {
  constexpr decltype(&render_degree<0, T>) by_degree[] = {render_degree<0, T>, render_degree<1, T>,
                                                          render_degree<2, T>, render_degree<3, T>};
  GYRE_EXPECTS(block.frames <= oscillator_chunk);
  by_degree[block.model->degree](block);
}

}  // namespace
}  // namespace GYRE_TARGET

template <class T>
template <Isa isa>
OscillatorKernel<T> OscillatorKernel<T>::on() {
  return {GYRE_TARGET::render<T>, GYRE_TARGET::join_slices<T>};
}

template OscillatorKernel<float> OscillatorKernel<float>::on<GYRE_TARGET::target>();
template OscillatorKernel<double> OscillatorKernel<double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
