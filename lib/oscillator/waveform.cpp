#include <gyre/waveform.hpp>

#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "oscillator/cubic.hpp"

namespace gyre {
namespace {

using detail::refuse;

// Together these keep the steepest cubic's coefficients within the range of float.
constexpr double narrowest_segment = 1e-9;
constexpr double largest_term = 1e6;

void require_count(std::string_view what, std::size_t count) {
  if (count == 0 || count > Waveform::max_segments)
    refuse("the waveform has ", count, " ", what, "; give 1 to ", Waveform::max_segments);
}

void require_drawable(std::span<const Waveform::Segment> segments) {
  if (segments[0].start != 0)
    refuse("segment 0 starts at phase ", segments[0].start, "; the first must start at 0");
  for (std::size_t k = 0; k < segments.size(); ++k) {
    const double end = k + 1 < segments.size() ? segments[k + 1].start : 1;
    const double width = end - segments[k].start;
    if (!(width >= narrowest_segment) || !(end <= 1)) {
      refuse("segment ", k, " runs from phase ", segments[k].start, " to ", end, "; starts must rise by ",
             narrowest_segment, " or more, and stay below 1");
    }
    double reach = 1;
    for (const double coefficient : segments[k].coefficients) {
      if (!(std::abs(coefficient * reach) <= largest_term)) {
        refuse("segment ", k, " has a coefficient of ", coefficient,
               "; each term must be finite, and at most ", largest_term, " within the segment");
      }
      reach *= width;
    }
  }
}

}  // namespace

Waveform::Waveform(std::vector<Segment> segments, bool is_pulse)
    : segments_(std::move(segments)), is_pulse_(is_pulse) {}

Waveform Waveform::saw() { return {{{0, {-1, 2}}}, false}; }

Waveform Waveform::square() { return pulse(0.5); }

Waveform Waveform::triangle() { return {{{0, {-1, 4}}, {0.5, {1, -4}}}, false}; }

Waveform Waveform::pulse(double width) {
  if (!(width >= 0 && width <= 1)) refuse("the pulse width is ", width, "; give 0 to 1");
  return {{{0, {1}}, {width, {-1}}}, true};
}

Waveform Waveform::from_segments(std::span<const Segment> segments) {
  require_count("segments", segments.size());
  require_drawable(segments);
  return {{segments.begin(), segments.end()}, false};
}

Waveform Waveform::from_breakpoints(std::span<const Breakpoint> points) {
  require_count("breakpoints", points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    const double least = k == 0 ? 0 : points[k - 1].phase;
    if (!(points[k].phase >= least && points[k].phase <= 1))
      refuse("breakpoint ", k, " is at phase ", points[k].phase, "; give ", least, " to 1");
    detail::require_finite(detail::join("the value of breakpoint ", k), points[k].value);
  }
  std::vector<Segment> segments;
  Breakpoint from{points.back().phase - 1, points.back().value};
  for (std::size_t k = 0; k <= points.size(); ++k) {
    const Breakpoint to = k < points.size() ? points[k] : Breakpoint{points[0].phase + 1, points[0].value};
    // A line too short to draw is a jump.
    const double start = segments.empty() ? 0 : from.phase;
    if (std::min(to.phase, 1.0) - start >= narrowest_segment) {
      const double slope = (to.value - from.value) / (to.phase - from.phase);
      segments.push_back({start, {from.value + slope * (start - from.phase), slope}});
    }
    from = to;
  }
  // The line from the last point to the first may be cut in two, which makes one segment more.
  require_drawable(segments);
  return {segments, false};
}

double Waveform::value_at(double phase) const noexcept {
  phase -= std::floor(phase);
  const auto after =
      std::ranges::upper_bound(segments_.begin() + 1, segments_.end(), phase, {}, &Segment::start);
  const auto& [start, c] = *(after - 1);
  return detail::cubic_at(c.data(), phase - start);
}

}  // namespace gyre
