#pragma once

// A half-band filter on one channel, with a lane for each frame. A section's recursion is a running sum with
// weights, which takes log2(W) shifts of a vector. Each section sweeps all the frames before the next begins,
// so that no vector waits for another but by its last lane.

#include "base/precondition.hpp"
#include "kernels/half_band.hpp"
#include "kernels/moves.hpp"
#include "kernels/traits.hpp"

namespace gyre::kernels::GYRE_TARGET {

// One chain's frames, with a vector to spare at each end.
template <class Real>
class ChainFrames {
 public:
  GYRE_INLINE Real* data() { return room_ + w; }

  template <class Sample>
  GYRE_INLINE void gather(const Sample* from, ptrdiff_t stride, size_t count) {
    Real* const to = data();
    // The lanes past the end are worked on too.
    store(to + count / w * w, splat(Real{0}));
    gather_channel(from, stride, to, count);
  }

  // Through the sections from `first` on, every other one. The result is in data().
  [[gnu::noinline]] void filter(const Real* from, size_t frames, const Real* table, size_t first,
                                size_t sections, Real* state) {
    if (frames == 0) return;
    if (first >= sections) {
      GYRE_ROLLED_FOR (size_t i = 0; i < frames; i += w) store(data() + i, load_aligned(from + i));
    }
    for (size_t k = first; k < sections; k += 2, from = data())
      sweep(from, frames, table + k * vectors * w, state[k]);
  }

 private:
  static constexpr size_t w = width<Real>;
  static constexpr size_t vectors = half_band_vectors(w);
  static constexpr size_t shifts = vectors - 2;

  GYRE_INLINE void sweep(const Real* from, size_t frames, const Real* table, Real& state) {
    Vec<Real> gains[vectors];
    GYRE_UNROLLED_FOR (size_t s = 0; s < vectors; ++s) gains[s] = load_aligned(table + s * w);
    // Through memory, since the sweep is bound by its shuffles.
    alignas(64) Real lanes[w];
    Real* const spilled = opaque(lanes);
    const Real* const last_spilled = opaque(lanes + w - 1);
    const auto last_lane = [&](Vec<Real> vector) __attribute__((always_inline)) {
      store(spilled, vector);
      return splat(*last_spilled);
    };
    const Vec<Real> decay = last_lane(gains[shifts]);
    Vec<Real> last = splat(state);
    Vec<Real> q = last;
    GYRE_ROLLED_FOR (size_t i = 0; i < frames; i += w) {
      q = load_aligned(from + i);
      for_each_index<shifts>([&]<size_t S>(std::integral_constant<size_t, S>) __attribute__((always_inline)) {
        q = madd(gains[S], shuffle<Real>(q, q, [](size_t lane) { return (lane + w - (size_t{1} << S)) % w; }),
                 q);
      });
      // Apart from the other lanes, so that the next vector waits for no shuffle.
      const Vec<Real> next = madd(decay, last, last_lane(q));
      q = madd(gains[shifts], last, q);
      const Vec<Real> before = shuffle<Real>(q, last, [](size_t lane) { return lane == 0 ? w : lane - 1; });
      store(data() + i, madd(gains[shifts + 1], q, before));
      last = next;
    }
    store(lanes, q);
    state = lanes[(frames - 1) % w];
  }

  alignas(64) Real room_[time_chunk / 2 + 2 * w];
};

template <class Sample, class Real>
void halve_channel(const Real* table, size_t sections, Real* state, const RatePiece<Sample>& piece) {
  GYRE_EXPECTS(piece.frames <= time_chunk);
  const size_t counts[2] = {(piece.frames + 1 - piece.phase) / 2, (piece.frames + piece.phase) / 2};
  ChainFrames<Real> chains[2];
  GYRE_ROLLED_FOR (size_t chain = 0; chain < 2; ++chain) {
    if (counts[chain] == 0) continue;
    chains[chain].gather(row_at(piece.in.data, chain ^ piece.phase, piece.in.stride), 2 * piece.in.stride,
                         counts[chain]);
    chains[chain].filter(chains[chain].data(), counts[chain], table, chain, sections, state);
  }
  const Real* const even = chains[0].data();
  Real* const odd = chains[1].data();
  odd[-1] = state[sections];
  state[sections] = (odd - 1)[counts[1]];
  const Real* const delayed = odd + piece.phase - 1;
  Sample* const out = piece.out.data;
  for (size_t i = 0; i < counts[0]; ++i) out[i] = static_cast<Sample>((even[i] + delayed[i]) * Real{0.5});
}

template <class Sample, class Real>
void double_channel(const Real* table, size_t sections, Real* state, const RatePiece<Sample>& piece) {
  GYRE_EXPECTS(piece.frames <= time_chunk);
  Sample* out = piece.out.data;
  if (piece.phase == 1) *out++ = static_cast<Sample>(state[sections]);
  const size_t frames = piece.frames - piece.phase;
  const size_t inputs = (frames + 1) / 2;
  if (inputs == 0) return;
  ChainFrames<Real> even;
  ChainFrames<Real> odd;
  even.gather(piece.in.data, piece.in.stride, inputs);
  odd.filter(even.data(), inputs, table, 1, sections, state);
  even.filter(even.data(), inputs, table, 0, sections, state);
  for (size_t i = 0; i < frames / 2; ++i) {
    out[2 * i] = static_cast<Sample>(even.data()[i]);
    out[2 * i + 1] = static_cast<Sample>(odd.data()[i]);
  }
  if (frames % 2 == 1) out[frames - 1] = static_cast<Sample>(even.data()[inputs - 1]);
  state[sections] = odd.data()[inputs - 1];
}

}  // namespace gyre::kernels::GYRE_TARGET
