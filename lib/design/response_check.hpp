#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

#include "design/factors.hpp"

// Every conversion between forms compares the response of its result with that of its input.

namespace gyre::detail {

inline constexpr Wide double_rounding = std::numeric_limits<double>::epsilon() / 2;

// The share of its input's doubt that a conversion needs if it works in Wide throughout.
inline constexpr Wide wide_work = std::min(1.0_w, 4 * std::numeric_limits<Wide>::epsilon() / double_rounding);

// A response at one point, and how far it could move if each number of its form were rounded once more.
struct Reading {
  bool is_known() const { return 64 * doubt < std::abs(value); }

  Root value;
  Wide doubt = 0;
};

// Points on the upper half of the unit circle: more than `order` evenly spaced, and one beside each sharp
// pole. That of a pole on the circle lies a little outside.
Roots probes(const Roots& poles, std::size_t order);

template <class Response>
std::vector<Reading> read_at(const Roots& points, const Response& response) {
  std::vector<Reading> readings(points.size());
  std::ranges::transform(points, readings.begin(), response);
  return readings;
}

std::vector<Reading> read_at(const Roots& points, const Design& design);

// Whether the result's own doubt counts in its favour. It does where the caller has asked for a form that is
// known to lose digits, and then only up to a limit.
enum class Rounding { excused, counted };

struct Mismatch {
  Mismatch(std::span<const Reading> wanted, std::span<const Reading> found, Rounding rounding);

  // `result` is the subject of the message.
  void require_small(std::string_view result, std::string_view remedy) const;

  Wide peak = 0;         // The largest gain that the input has beyond doubt.
  double error = 0;      // The largest difference, over the peak.
  bool is_small = true;  // Whether the result is the same filter.
};

}  // namespace gyre::detail
