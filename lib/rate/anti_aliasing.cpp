#include "rate/anti_aliasing.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <gyre/families.hpp>

#include "base/checks.hpp"
#include "design/factors.hpp"
#include "design/jacobi.hpp"
#include "kernels/rate_time.hpp"

namespace gyre {
namespace {

using detail::Wide;

void require_goal(std::size_t factor, const AntiAliasing& goal) {
  detail::require_rate_factor("the factor", factor);
  if (!(goal.passband > 0 && goal.passband < 1))
    detail::refuse("passband is ", goal.passband,
                   "; give a share of the lower Nyquist frequency, above 0 and below 1");
  detail::require_positive("ripple_db", goal.ripple_db);
  detail::require_positive("attenuation_db", goal.attenuation_db);
}

// The elliptic filter whose bands mirror each other. `edge` is in cycles a frame, and `leak` is a power.
detail::HalfBand half_band(Wide edge, Wide leak) {
  const Wide k = std::pow(std::tan(detail::wide_pi * edge), 2);
  const detail::Modulus modulus = detail::Modulus::of(k);
  const Wide least_order = detail::Modulus::of(leak / (1 - leak)).period_ratio() / modulus.period_ratio();
  if (!(least_order < 2 * kernels::most_rate_states - 1))
    detail::refuse(
        "the half-band filter would have too many poles; narrow passband, or ask for less attenuation");
  const auto count = static_cast<std::size_t>(std::max<Wide>(1, std::ceil((least_order - 1) / 2)));
  detail::HalfBand filter;
  for (std::size_t i = 1; i <= count; ++i) {
    const Wide sn = modulus.cd(1 - static_cast<Wide>(2 * i) / static_cast<Wide>(2 * count + 1)).real();
    // The analogue pole lies on the unit circle, this far left of the axis.
    const Wide damping = std::sqrt((1 - k * k * sn * sn) * (1 - sn * sn)) / (1 + k * sn * sn);
    filter.coefficients.push_back(static_cast<double>((1 - damping) / (1 + damping)));
  }
  return filter;
}

}  // namespace

Design anti_aliasing_filter(std::size_t factor, const AntiAliasing& goal) {
  require_goal(factor, goal);
  if (factor == 1) return {};
  // The margins are for rounding in float, and for raising an even order's gain at 0 Hz to 1.
  const double ripple_db = 0.99 * goal.ripple_db;
  const double attenuation_db = goal.attenuation_db + goal.ripple_db + 0.5;
  const auto rate = static_cast<double>(2 * factor);
  const auto [order, band] =
      elliptic_order({lowpass(goal.passband), lowpass(2 - goal.passband), ripple_db, attenuation_db}, rate);
  return detail::with_unit_dc_gain(elliptic(order, ripple_db, attenuation_db, band, rate));
}

namespace detail {

std::vector<HalfBand> half_bands(std::size_t factor, const AntiAliasing& goal) {
  require_goal(factor, goal);
  // What a half-band filter leaks at one frequency, it loses at the mirror of that.
  const Wide loss = -std::expm1(-goal.ripple_db / std::countr_zero(factor) * std::numbers::ln10 / 10);
  const Wide leak = std::min({std::pow(10.0_w, -goal.attenuation_db / 10), loss, 0.25_w});
  std::vector<HalfBand> stages;
  for (; factor > 1; factor /= 2)
    stages.push_back(half_band(goal.passband / static_cast<Wide>(2 * factor), leak));
  return stages;
}

std::complex<double> HalfBand::response(double frequency) const {
  const std::complex<double> delay = std::polar(1.0, -2 * std::numbers::pi * frequency);
  std::array<std::complex<double>, 2> chains{0.5, 0.5 * delay};
  for (std::size_t k = 0; k < coefficients.size(); ++k)
    chains[k % 2] *= (coefficients[k] + delay * delay) / (1.0 + coefficients[k] * delay * delay);
  return chains[0] + chains[1];
}

double HalfBand::delay_samples() const {
  double delay = 0.5;
  for (const double a : coefficients) delay += (1 - a) / (1 + a);
  return delay;
}

}  // namespace detail
}  // namespace gyre
