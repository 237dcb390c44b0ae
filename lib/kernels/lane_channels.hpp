#pragma once

// How the samples of one vector of channels reach the lane kernel's registers, and leave them. Each way has
// read(frame, frames, x) and write(frame, y), for a few frames at a time and in order.

#include "kernels/integers.hpp"
#include "kernels/lane_filter.hpp"

namespace gyre::kernels::GYRE_TARGET {

// A step in flight takes 10 registers.
inline constexpr size_t steps_in_flight = registers / 16;
static_assert(widest_vector % (steps_in_flight * lane_step) == 0, "planar channels take whole rounds");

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

// These pass through a ring, transposed a round ahead of the steps and back a round behind, so that the
// shuffles and cache misses overlap the multiply-adds.
template <class Real>
class PlanarChannels {
  static constexpr size_t w = width<Real>;

 public:
  static constexpr size_t round = w > steps_in_flight* lane_step ? w : steps_in_flight* lane_step;
  static constexpr size_t ring_frames = 4 * round;

  GYRE_INLINE PlanarChannels(const PlanarVector<Real>& samples, size_t frames, Real* ring)
      : samples_(samples), frames_(frames), ring_(ring) {}

  GYRE_INLINE void fill(size_t frame) const {
    GYRE_UNROLLED_FOR (size_t f = frame; f != frame + round; f += w)
      square_from_planar(opaque(samples_.in), place<w>(f), first_row(f), row_step());
  }

  GYRE_INLINE void drain(size_t frame) const {
    GYRE_UNROLLED_FOR (size_t f = frame; f != frame + round; f += w)
      square_to_planar(first_row(f), opaque(samples_.out), place<w>(f), row_step());
  }

  template <size_t F>
  GYRE_INLINE void read(size_t frame, size_t frames, Vec<Real> (&x)[F]) const {
    if (samples_.lead != 0) fetch<F>(frame);
    if (frame % round == 0 && frame + round < frames) fill(frame + round);
    if (frame % round == round - F && frame >= round) drain(frame + F - 2 * round);
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) x[i] = in_register(load_aligned(row(frame) + i * w));
  }

  template <size_t F>
  GYRE_INLINE void write(size_t frame, const Vec<Real> (&y)[F]) const {
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) store(row(frame) + i * w, y[i]);
  }

 private:
  // Where in a channel the Count frames lie that come from `frame` on in time.
  template <size_t Count>
  GYRE_INLINE size_t place(size_t frame) const {
    return samples_.backwards ? frames_ - Count - frame : frame;
  }

  GYRE_INLINE Real* row(size_t frame) const { return ring_ + frame % ring_frames * w; }
  // Of a square's frames in the order of memory.
  GYRE_INLINE Real* first_row(size_t frame) const {
    return row(frame) + (samples_.backwards ? (w - 1) * w : 0);
  }
  GYRE_INLINE ptrdiff_t row_step() const { return samples_.backwards ? -ptrdiff_t{w} : ptrdiff_t{w}; }

  // A stretch of one channel, and then of the next: main memory serves long runs far faster than many at
  // once.
  template <size_t F>
  GYRE_INLINE void fetch(size_t frame) const {
    static_assert(planar_stretch % (F * w) == 0);
    const size_t done = frame % planar_stretch * w;
    const size_t c = done / planar_stretch;
    const size_t stretch = place<planar_stretch>(frame - frame % planar_stretch + samples_.lead);
    Upcoming<Real>(samples_.in[c], samples_.out[c])
        .after(stretch + done % planar_stretch)
        .template fetch<F * w>();
  }

  PlanarVector<Real> samples_;
  size_t frames_;
  Real* ring_;
};

#if !defined(GYRE_TARGET_scalar)

// Adjacent channels, in the input's own units. Converted here, they need no trip through L1.
class IntegerChannels {
  static constexpr size_t w = width<float>;

 public:
  GYRE_INLINE IntegerChannels(const IntegerVectors& all, size_t channel, size_t frame, size_t& clipped)
      : in_(from(all.in, channel, frame)),
        out_(from(all.out, channel, frame)),
        lead_(all.lead),
        clipped_(&clipped) {}

  template <size_t F>
  GYRE_INLINE void read(size_t /*frame*/, size_t /*frames*/, Vec<float> (&x)[F]) {
    if (lead_ != 0) {
      fetch_rows<F>(in_.bytes, lead_);
      fetch_rows<F>(out_.bytes, lead_);
    }
    if (in_.integers) {
      GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i)
        x[i] = load_int16<float>(next_row<const std::int16_t>(in_));
    } else {
      GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) x[i] = in_register(load(next_row<const float>(in_)));
    }
  }

  template <size_t F>
  GYRE_INLINE void write(size_t /*frame*/, Vec<float> (&y)[F]) {
    if (!out_.integers) {
      GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) store(next_row<float>(out_), y[i] * splat(1.0F / 32768));
      return;
    }
    if (!in_.integers) {
      GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) y[i] = y[i] * splat(32768.0F);
    }
    const Rows<std::byte> first = out_.bytes;
    Limits limits;
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; i += 2) {
      const Int16s two_frames = nearest_int16s(y[i], y[i + 1]);
      limits.watch(two_frames);
      std::int16_t* const row = next_row<std::int16_t>(out_);
      store_halves(row, next_row<std::int16_t>(out_), two_frames);
    }
    if (!limits.touched()) [[likely]]
      return;
    alignas(64) float steps[F * w];
    GYRE_UNROLLED_FOR (size_t i = 0; i < F; ++i) store(steps + i * w, y[i]);
    *clipped_ += to_int16_with_care<float>(
        {steps, w}, 1, {reinterpret_cast<std::int16_t*>(first.data), first.stride / 2}, w, F);
  }

 private:
  template <class Byte>
  GYRE_INLINE static EitherRows<Byte> from(EitherRows<Byte> rows, size_t channel, size_t frame) {
    rows.bytes.data = row_at(rows.bytes.data, frame, rows.bytes.stride) +
                      channel * (rows.integers ? sizeof(std::int16_t) : sizeof(float));
    return rows;
  }

  template <class Sample, class Byte>
  GYRE_INLINE static Sample* next_row(EitherRows<Byte>& rows) {
    Byte* const row = rows.bytes.data;
    rows.bytes.data += rows.bytes.stride;
    return reinterpret_cast<Sample*>(row);
  }

  EitherRows<const std::byte> in_;
  EitherRows<std::byte> out_;
  size_t lead_;
  size_t* clipped_;
};

#endif

}  // namespace gyre::kernels::GYRE_TARGET
