#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include <gyre/error.hpp>

namespace gyre {

/// One cycle of a piecewise-polynomial wave. Phase is in cycles, from 0 up to 1.
class Waveform {
 public:
  /// From `start` to the next segment's, the wave is `c[0] + c[1] u + c[2] u^2 + c[3] u^3`, with u = phase -
  /// start.
  struct Segment {
    double start = 0;                         ///< In cycles.
    std::array<double, 4> coefficients = {};  ///< c, the constant first.
  };

  /// A corner of a wave made of straight lines.
  struct Breakpoint {
    double phase = 0;  ///< In cycles.
    double value = 0;  ///< Of the wave there.
  };

  /// The most segments or breakpoints that a wave may have.
  /// So many breakpoints may make one segment more.
  static constexpr std::size_t max_segments = 4096;

  /// Rises from -1 to 1.
  static Waveform saw();
  /// pulse(0.5).
  static Waveform square();
  /// Rises from -1 to 1 in half a cycle, and falls back.
  static Waveform triangle();
  /// 1 while the phase is below `width`, and then -1. Its width can be modulated. Throws Error outside 0
  /// to 1.
  static Waveform pulse(double width);

  /// Throws Error unless the starts begin at 0, rise by 1e-9 or more and stay below 1, every number is
  /// finite, and no term exceeds 1e6 within its segment.
  static Waveform from_segments(std::span<const Segment> segments);

  /// Joins the points with lines, and the last to the first of the next cycle. Two at one phase make a jump.
  /// Throws Error unless the phases lie from 0 to 1 and never fall, and as from_segments() does.
  static Waveform from_breakpoints(std::span<const Breakpoint> points);

  /// The segments. A pulse has two, the second of which starts at its width.
  std::span<const Segment> segments() const noexcept { return segments_; }

  /// Whether it came from pulse() or square().
  bool is_pulse() const noexcept { return is_pulse_; }

  /// The wave itself, with no band limit, at any phase.
  double value_at(double phase) const noexcept;

 private:
  Waveform(std::vector<Segment> segments, bool is_pulse);

  std::vector<Segment> segments_;
  bool is_pulse_;
};

}  // namespace gyre
