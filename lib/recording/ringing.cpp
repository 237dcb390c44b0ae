// The slowest pole alone does not say how long a filter rings: close poles first swell its response. But for
// any radius beyond the poles, the response falls at least as fast as that radius's powers, from a height
// that is the peak gain on that circle. A few radii are tried, and the best bound is kept.
#include "recording/ringing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "design/factors.hpp"

namespace gyre::detail {
namespace {

using RootList = std::vector<std::complex<double>>;

// Up to a constant. The peaks lie at the poles' angles, or else are broad.
double log_peak_gain(const RootList& poles, const RootList& zeros, double radius) {
  double peak = -std::numeric_limits<double>::infinity();
  const auto try_angle = [&](double angle) {
    const std::complex<double> delay = std::polar(1 / radius, -angle);
    double sum = 0;
    for (const std::complex<double> zero : zeros) sum += std::log(std::norm(1.0 - zero * delay));
    for (const std::complex<double> pole : poles) sum -= std::log(std::norm(1.0 - pole * delay));
    peak = std::max(peak, sum / 2);
  };
  for (const std::complex<double> pole : poles) {
    if (pole.imag() > 0) try_angle(std::arg(pole));
  }
  for (int step = 0; step <= 7; ++step) try_angle(step * std::numbers::pi / 7);
  return peak;
}

}  // namespace

double ringing_frames(const Design& design, double db) {
  const double distance = 1 - largest_pole_radius(design);
  double least = std::numeric_limits<double>::infinity();
  if (distance < 1e-14) return least;
  const RootList poles = design.poles();
  const RootList zeros = design.zeros();
  const double gain = log_peak_gain(poles, zeros, 1);
  // A narrow filter passes so little of a noise that one sample of it, taken for a steady level, is loud.
  const double fall = db / 20 * std::numbers::ln10 - std::log(distance) / 2;
  for (const double share : {0.5, 0.8, 0.95}) {
    const double radius = 1 - share * distance;
    const double swell = std::max(0.0, log_peak_gain(poles, zeros, radius) - gain);
    least = std::min(least, (fall + swell) / -std::log(radius));
  }
  return std::ceil(least) + static_cast<double>(design.order());
}

}  // namespace gyre::detail
