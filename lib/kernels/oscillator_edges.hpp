#pragma once

// One voice over one frame in which its wave leaves a segment. Time runs from 0 to 1 across the frame.

#include "kernels/oscillator.hpp"
#include "kernels/vector.hpp"

namespace gyre::kernels::GYRE_TARGET {

// In powers of time. V is double, or a vector of doubles.
template <size_t Degree, class V = double>
struct Polynomial {
  // The same curve, with its origin moved to `time`.
  GYRE_INLINE Polynomial shifted(V time) const {
    Polynomial moved = *this;
    GYRE_UNROLLED_FOR (size_t first = 0; first != Degree; ++first) {
      GYRE_UNROLLED_FOR (size_t k = Degree; k > 0; --k) {
        if (k > first) moved.c[k - 1] = moved.c[k - 1] + time * moved.c[k];
      }
    }
    return moved;
  }

  // The same curve, passed through at `speed`.
  GYRE_INLINE Polynomial stretched(V speed) const {
    Polynomial scaled = *this;
    V power = speed;
    GYRE_UNROLLED_FOR (size_t k = 1; k != Degree + 1; ++k, power = power * speed) scaled.c[k] = c[k] * power;
    return scaled;
  }

  GYRE_INLINE V area_to(V time) const {
    V sum = c[Degree] * (1.0 / (Degree + 1));
    GYRE_UNROLLED_FOR (size_t k = Degree; k > 0; --k)
      sum = sum * time + c[k - 1] * (1.0 / static_cast<double>(k));
    return sum * time;
  }

  V c[Degree + 1];
};

// A curve that begins at `time` and lasts the frame: part of one fine sample, and then a run of whole ones.
template <size_t Degree, class V>
struct Onset {
  GYRE_INLINE Onset(V time, const Polynomial<Degree, V>& curve, double cells, double period) {
    const V remaining = V(1.0) - time;
    whole_cells = smaller(round_down(remaining * cells), V(cells - 1));
    const V head = remaining - whole_cells * period;
    weights[0] = curve.area_to(head) * cells;
    const Polynomial<Degree, V> body = curve.shifted(head);
    GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k) weights[k + 1] = body.c[k];
  }

  V whole_cells;
  V weights[Degree + 2];  // Of that run's row of the table.
};

// What a voice does during the frame.
struct Course {
  double phase;
  double frequency;
  double width;
  double width_change;
  double sync_time;  // 1 or more if there is no sync.
};

template <class T>
GYRE_INLINE size_t segment_at(const OscillatorModel<T>& model, double phase, double pulse_width) {
  if (model.is_pulse) return phase >= pulse_width ? 1 : 0;
  size_t first = 0;
  for (size_t count = model.segment_count; count > 1; count -= count / 2) {
    first += model.segments[first + count / 2].start <= phase ? count / 2 : 0;
  }
  return first;
}

template <size_t Degree>
GYRE_INLINE Polynomial<Degree> curve_of(const WaveSegment& segment, double phase, double frequency) {
  Polynomial<Degree> curve;
  GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k) curve.c[k] = segment.coefficients[k];
  return curve.shifted(phase - segment.start).stretched(frequency);
}

// The default filter's count gets straight-line code: for so little work, a loop would double the cost.
template <class T, class Visit>
GYRE_INLINE void for_each_state(const OscillatorModel<T>& model, Visit visit) {
  constexpr size_t usual = 10;
  if (2 * model.modes == usual) {
    GYRE_UNROLLED_FOR (size_t k = 0; k < usual; ++k) visit(k);
  } else {
    GYRE_ROLLED_FOR (size_t k = 0; k < 2 * model.modes; k += 2) {
      visit(k);
      visit(k + 1);
    }
  }
}

// Sums what pieces of the wave add to the filter's state by the end of the frame.
template <size_t Degree, class T>
class Kick {
 public:
  GYRE_INLINE explicit Kick(const OscillatorModel<T>& model)
      : model_(model), cells_(static_cast<int>(model.oversampling)), fine_(cells_) {}

  // weights[k * stride] are those of an Onset.
  GYRE_INLINE void add_onset(double whole_cells, const T* weights, size_t stride) {
    const T* row = run_row(static_cast<int>(whole_cells));
    size_t i = 0;
    do {
      Vec<T> sum = empty_ ? splat(T{0}) : load_aligned(sum_ + i);
      GYRE_UNROLLED_FOR (size_t k = 0; k < Degree + 2; ++k)
        sum = madd(splat(weights[k * stride]), load_aligned(row + k * model_.row_size + i), sum);
      store(sum_ + i, sum);
    } while ((i += width<T>) < model_.row_size);
    empty_ = false;
  }

  GYRE_INLINE void add_onset(double time, const Polynomial<Degree>& curve) {
    const Onset<Degree, double> onset(time, curve, fine_, model_.fine_period);
    T weights[Degree + 2];
    GYRE_UNROLLED_FOR (size_t k = 0; k < Degree + 2; ++k) weights[k] = static_cast<T>(onset.weights[k]);
    add_onset(onset.whole_cells, weights, 1);
  }

  // A curve from `start` to `end` only. It is never evaluated outside them, so it may be as steep as it
  // likes.
  void add_piece(double start, double end, const Polynomial<Degree>& curve) {
    for (size_t i = 0; empty_ && i < model_.row_size; ++i) sum_[i] = 0;
    empty_ = false;
    const int first = cell_at(start);
    const int last = cell_at(end);
    if (first == last) return add_to_cell(first, curve.area_to(end - start));
    const double head = (first + 1) * model_.fine_period - start;
    const double tail = end - last * model_.fine_period;
    add_to_cell(first, curve.area_to(head));
    add_to_cell(last, curve.shifted(end - start - tail).area_to(tail));

    const Polynomial<Degree> body = curve.shifted(head);
    const T* row = run_row(last - first - 1);
    const T* decay = model_.powers + (model_.oversampling - static_cast<size_t>(last)) * model_.row_size;
    for (size_t i = 0; i < 2 * model_.modes; i += 2) {
      double real = 0;
      double imaginary = 0;
      for (size_t k = 0; k <= Degree; ++k) {
        real += body.c[k] * row[(k + 1) * model_.row_size + i];
        imaginary += body.c[k] * row[(k + 1) * model_.row_size + i + 1];
      }
      sum_[i] += static_cast<T>(real * decay[i] - imaginary * decay[i + 1]);
      sum_[i + 1] += static_cast<T>(real * decay[i + 1] + imaginary * decay[i]);
    }
  }

  // Into one lane of a vector for each state.
  GYRE_INLINE void store_lane(T* lane) const {
    if (!empty_) for_each_state(model_, [&](size_t k) { lane[k * width<T>] = sum_[k]; });
  }

 private:
  GYRE_INLINE int cell_at(double time) const { return smaller(static_cast<int>(time * fine_), cells_ - 1); }
  GYRE_INLINE const T* run_row(int length) const {
    return model_.runs + static_cast<size_t>(length) * (Degree + 2) * model_.row_size;
  }

  void add_to_cell(int cell, double area) {
    const T* pulse = run_row(cells_ - 1 - cell);
    for (size_t i = 0; i < 2 * model_.modes; ++i) sum_[i] += static_cast<T>(area * fine_) * pulse[i];
  }

  const OscillatorModel<T>& model_;
  int cells_;
  double fine_;
  bool empty_ = true;
  alignas(64) T sum_[most_oscillator_states];
};

// Walks the frame from edge to edge. If `extended`, the first segment has been counted for the whole frame
// and each edge adds the difference from then on; otherwise each piece is added on its own.
template <bool Extended, size_t Degree, class T>
GYRE_INLINE void walk(const OscillatorModel<T>& model, Course course, Kick<Degree, T>& kick) {
  const double frequency = course.frequency;
  const auto boundary_speed = [&](size_t k) { return model.is_pulse && k == 1 ? course.width_change : 0; };
  const auto boundary = [&](size_t k, double time) {
    return model.is_pulse && k == 1 ? course.width + time * course.width_change : model.segments[k].start;
  };
  double time = 0;
  double phase = course.phase;
  size_t segment = segment_at(model, phase, course.width);
  Polynomial<Degree> curve = curve_of<Degree>(model.segments[segment], phase, frequency);
  // A frame holds at most one cycle and one sync, and a moving width can cross back.
  for (size_t edges = 2 * model.segment_count + 8; edges > 0; --edges) {
    const double stop = smaller(course.sync_time, 1.0);
    const double reach = phase + (stop - time) * frequency;
    const bool rises = reach >= boundary(segment + 1, stop) && frequency > boundary_speed(segment + 1);
    const bool falls = reach < boundary(segment, stop) && frequency < boundary_speed(segment);
    double end = stop;
    size_t next = 0;
    if (rises || falls) {
      const size_t crossed = rises ? segment + 1 : segment;
      const double span = (boundary(crossed, time) - phase) / (frequency - boundary_speed(crossed));
      end = smaller(span > 0 ? time + span : time, stop);
      const size_t count = model.segment_count;
      next = rises ? (crossed == count ? 0 : crossed) : (crossed == 0 ? count : crossed) - 1;
      phase = boundary(rises ? next : next + 1, end);
    } else if (stop < 1) {
      course.sync_time = 1;
      phase = 0;
      next = segment_at(model, 0, boundary(1, end));
    } else {
      break;
    }
    const Polynomial<Degree> following = curve_of<Degree>(model.segments[next], phase, frequency);
    if constexpr (Extended) {
      Polynomial<Degree> change = curve.shifted(end - time);
      GYRE_UNROLLED_FOR (size_t k = 0; k <= Degree; ++k) change.c[k] = following.c[k] - change.c[k];
      kick.add_onset(end, change);
    } else {
      kick.add_piece(time, end, curve);
    }
    time = end;
    segment = next;
    curve = following;
  }
  if constexpr (!Extended) kick.add_piece(time, 1, curve);
}

}  // namespace gyre::kernels::GYRE_TARGET
