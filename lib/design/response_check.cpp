#include "design/response_check.hpp"

#include <cmath>

#include "base/checks.hpp"
#include "design/polynomial.hpp"

namespace gyre::detail {
namespace {

// Both as shares of the peak.
constexpr Wide always_allowed = 1e-6_w;
constexpr Wide most_excused = 1e-2_w;

// A doubt is a first-order bound for one rounding, and a conversion makes several.
constexpr Wide roundings = 4;

Root point_at(Wide radius, Wide angle) { return radius * Root(std::polar(1.0, static_cast<double>(angle))); }

}  // namespace

Roots probes(const Roots& poles, std::size_t order) {
  // The offsets keep clear of the simple angles at which roots on the circle tend to lie.
  constexpr Wide offset = 0.381966_w;
  Roots points;
  const std::size_t even = order + 3;
  for (std::size_t k = 0; k < even; ++k)
    points.push_back(point_at(1, wide_pi * (static_cast<Wide>(k) + offset) / static_cast<Wide>(even)));
  for (const Root pole : poles) {
    const Wide margin = std::abs(1 - std::abs(pole));
    if (margin > 0.5_w) continue;
    const bool on_circle = margin < 10 * unit_circle_tolerance;
    points.push_back(point_at(on_circle ? 1.01_w : 1, std::arg(pole) + offset * margin));
  }
  return points;
}

std::vector<Reading> read_at(const Roots& points, const Design& design) {
  const std::vector<Design::Row> rows = design.sos();
  return read_at(points, [&](Root z) {
    Reading total{1, 0};
    for (const Design::Row& row : rows) {
      const Root bottom = quadratic_value(&row[3], z);
      const Root gain = quadratic_value(row.data(), z) * std::conj(bottom) / std::norm(bottom);
      const Wide terms = std::abs(Wide{row[0]}) + std::abs(row[1]) + std::abs(row[2]) +
                         size_of(gain) * (std::abs(row[4]) + std::abs(row[5]));
      total.doubt = total.doubt * std::sqrt(std::norm(gain)) +
                    size_of(total.value) * double_rounding * terms / size_of(bottom);
      total.value *= gain;
    }
    return total;
  });
}

Mismatch::Mismatch(std::span<const Reading> wanted, std::span<const Reading> found, Rounding rounding) {
  for (const Reading& reading : wanted)
    peak = std::max(peak, reading.is_known() ? std::abs(reading.value) : 0);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    // The point is on a pole, or so near one that rounding decides the gain.
    if (peak > 0 && !wanted[i].is_known() && !(std::abs(wanted[i].value) < peak)) continue;
    Wide difference = std::abs(found[i].value - wanted[i].value);
    if (difference == 0) continue;
    if (std::isnan(difference)) difference = std::numeric_limits<Wide>::infinity();
    const Wide excused =
        rounding == Rounding::excused ? std::fmin(roundings * found[i].doubt, most_excused * peak) : 0;
    is_small = is_small && difference <= always_allowed * peak + roundings * wanted[i].doubt + excused;
    error = std::max(error, static_cast<double>(difference / peak));
  }
}

void Mismatch::require_small(std::string_view result, std::string_view remedy) const {
  if (is_small) return;
  const double unit = std::isfinite(error) ? std::pow(10, 1 - std::floor(std::log10(error))) : 1;
  refuse(result, " would be another filter, whose response is off by ", std::round(error * unit) / unit,
         " of the peak; ", remedy);
}

}  // namespace gyre::detail
