// A half-band filter is (A0(z^2) + A1(z^2) / z) / 2, where each A is a chain of sections (a + 1/z) / (1 +
// a/z) that run at the lower rate:
//
//   next = x - a q;   y = a next + q;   q = next
//
// In this form a section waits for itself by one multiply-add, and not two.
#include "kernels/half_band.hpp"

#include "kernels/half_band_channel.hpp"
#include "kernels/moves.hpp"

namespace gyre::kernels {
namespace GYRE_TARGET {
namespace {

// Up to so many sections have a loop of their own, which keeps their states in registers.
constexpr size_t most_held_sections = 8;

template <class V>
GYRE_INLINE void all_pass_section(V a, V& q, V& x) {
  const V next = madd(negated(a), q, x);
  x = madd(a, next, q);
  q = next;
}

template <class Real, class Sample>
GYRE_INLINE Vec<Real> take_row(Rows<const Sample>& rows) {
  rows.data += rows.stride;
  return load_as<Real>(rows.data - rows.stride);
}

template <class Real, class Sample>
GYRE_INLINE void give_row(Rows<Sample>& rows, Vec<Real> y) {
  store_as<Real>(rows.data, y);
  rows.data += rows.stride;
}

// A frame at a time, with the states in memory. The piece moves on past them.
template <bool Down, class Sample, class Real>
[[gnu::noinline]] void run_half_band_frames(const Real* coefficients, size_t count, Real* state,
                                            RatePiece<Sample>& piece, size_t frames) {
  constexpr size_t w = width<Real>;
  RatePiece<Sample> own = piece;
  for (size_t c = 0; c < piece.channels; c += w, state += (count + 1) * w) {
    const auto through = [&](size_t chain, Vec<Real> x) __attribute__((always_inline)) {
      GYRE_ROLLED_FOR (size_t k = chain; k < count; k += 2) {
        Vec<Real> q = load_aligned(state + k * w);
        all_pass_section(load_aligned(coefficients + k * w), q, x);
        store(state + k * w, q);
      }
      return x;
    };
    Real* const delayed = state + count * w;
    own = piece.from_channel(c);
    GYRE_ROLLED_FOR (size_t f = 0; f < frames; ++f, own.phase ^= 1U) {
      if (!Down && own.phase == 1) {
        give_row<Real>(own.out, load_aligned(delayed));
        continue;
      }
      const Vec<Real> x = take_row<Real>(own.in);
      if (!Down || own.phase == 1) store(delayed, through(1, x));
      if (own.phase == 1) continue;
      const Vec<Real> y = through(0, x);
      give_row<Real>(own.out, Down ? (y + load_aligned(delayed)) * splat(Real{0.5}) : y);
    }
  }
  const size_t last = piece.channels - w;
  piece = {{own.in.data - last, own.in.stride},
           {own.out.data - last, own.out.stride},
           piece.channels,
           own.phase,
           piece.frames - frames,
           piece.upcoming};
}

// Each section takes this many pairs of frames in turn. They share its coefficient, and the move that puts
// its new state back in the old one's register.
constexpr size_t pairs_a_round = registers / 8;

template <bool Down, size_t Count, class Real>
GYRE_INLINE void run_rounds(const Real* coefficients, Real* state, RatePiece<Real> piece, size_t rounds) {
  constexpr size_t w = width<Real>;
  Vec<Real> q[Count + 1];
  GYRE_UNROLLED_FOR (size_t k = 0; k <= Count; ++k) q[k] = load_aligned(state + k * w);
  GYRE_ROLLED_FOR (; rounds != 0; --rounds) {
    if (piece.upcoming) piece.upcoming.template fetch<2 * pairs_a_round * w>();
    const Real* const stored = opaque(coefficients);
    Vec<Real> x[pairs_a_round][2];
    GYRE_UNROLLED_FOR (size_t p = 0; p < pairs_a_round; ++p) {
      x[p][0] = take_row<Real>(piece.in);
      x[p][1] = Down ? take_row<Real>(piece.in) : x[p][0];
    }
    GYRE_UNROLLED_FOR (size_t k = 0; k < Count; ++k) {
      const Vec<Real> a = in_register(load_aligned(stored + k * w));
      GYRE_UNROLLED_FOR (size_t p = 0; p < pairs_a_round; ++p) all_pass_section(a, q[k], x[p][k % 2]);
    }
    GYRE_UNROLLED_FOR (size_t p = 0; p < pairs_a_round; ++p) {
      give_row<Real>(piece.out, Down ? (x[p][0] + q[Count]) * splat(Real{0.5}) : x[p][0]);
      if constexpr (!Down) give_row<Real>(piece.out, x[p][1]);
      q[Count] = x[p][1];
    }
  }
  GYRE_UNROLLED_FOR (size_t k = 0; k <= Count; ++k) store(state + k * w, q[k]);
}

template <bool Down, class Real, size_t Count = most_held_sections>
GYRE_INLINE void run_all_rounds(const Real* coefficients, size_t count, Real* state,
                                const RatePiece<Real>& piece, size_t rounds) {
  if constexpr (Count > 1) {
    if (count != Count)
      return run_all_rounds<Down, Real, Count - 1>(coefficients, count, state, piece, rounds);
  }
  GYRE_ROLLED_FOR (size_t c = 0; c < piece.channels; c += width<Real>)
    run_rounds<Down, Count>(coefficients, state + c * (Count + 1), piece.from_channel(c), rounds);
}

template <bool Down, class Sample, class Real>
void run_half_band(const Real* coefficients, size_t count, Real* state, const RatePiece<Sample>& whole) {
  RatePiece<Sample> piece = whole;
  if constexpr (std::is_same_v<Sample, Real> && width<Real> != 1) {
    if (const size_t rounds = (piece.frames - piece.phase) / (2 * pairs_a_round);
        rounds > 0 && count <= most_held_sections) {
      if (piece.phase == 1) run_half_band_frames<Down>(coefficients, count, state, piece, 1);
      run_all_rounds<Down>(coefficients, count, state, piece, rounds);
      const size_t pairs = rounds * pairs_a_round;
      piece.in.data = row_at(piece.in.data, Down ? 2 * pairs : pairs, piece.in.stride);
      piece.out.data = row_at(piece.out.data, Down ? pairs : 2 * pairs, piece.out.stride);
      piece.frames -= 2 * pairs;
    }
  }
  if (piece.frames != 0) run_half_band_frames<Down>(coefficients, count, state, piece, piece.frames);
}

}  // namespace
}  // namespace GYRE_TARGET

template <class Sample, class Real>
template <Isa isa>
HalfBandKernel<Sample, Real> HalfBandKernel<Sample, Real>::on() {
  namespace here = GYRE_TARGET;
  HalfBandKernel kernel{here::run_half_band<true, Sample, Real>, here::run_half_band<false, Sample, Real>,
                        nullptr, nullptr};
  if constexpr (here::width<Real> != 1) {
    kernel.decimate_along_time = here::halve_channel<Sample, Real>;
    kernel.interpolate_along_time = here::double_channel<Sample, Real>;
  }
  return kernel;
}

template HalfBandKernel<float, float> HalfBandKernel<float, float>::on<GYRE_TARGET::target>();
template HalfBandKernel<float, double> HalfBandKernel<float, double>::on<GYRE_TARGET::target>();
template HalfBandKernel<double, double> HalfBandKernel<double, double>::on<GYRE_TARGET::target>();

}  // namespace gyre::kernels
