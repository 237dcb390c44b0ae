#include <gyre/families.hpp>

#include <algorithm>
#include <cmath>

#include "base/checks.hpp"
#include "design/bands.hpp"
#include "design/jacobi.hpp"
#include "design/limits.hpp"

namespace gyre {
namespace {

using detail::Wide;
using Kind = Band::Kind;

// A specification as a low-pass prototype sees it: the pass band ends at 1, and the stop band starts at
// `selectivity`.
class Normalized {
 public:
  Normalized(const Specification& spec, double rate) : kind_(spec.pass.kind), rate_(rate) {
    check(spec, rate);
    discrimination = detail::ripple_factor(spec.attenuation_db) / detail::ripple_factor(spec.ripple_db);
    const auto warp = [&](double hz) { return detail::prewarp(hz, rate); };
    if (!detail::has_two_edges(spec.pass)) {
      width_ = warp(spec.pass.low_hz);
      selectivity =
          kind_ == Kind::lowpass ? warp(spec.stop.low_hz) / width_ : width_ / warp(spec.stop.low_hz);
      return;
    }
    // The transform is symmetric about its centre. Centring it on the inner band wastes the least, and the
    // nearer of the outer edges then decides.
    const Band inner = kind_ == Kind::bandpass ? spec.pass : spec.stop;
    const Band outer = kind_ == Kind::bandpass ? spec.stop : spec.pass;
    centre_squared_ = warp(inner.low_hz) * warp(inner.high_hz);
    const auto width_at = [&](double hz) { return std::abs(warp(hz) - centre_squared_ / warp(hz)); };
    const Wide outer_width = std::min(width_at(outer.low_hz), width_at(outer.high_hz));
    selectivity = outer_width / width_at(inner.low_hz);
    width_ = kind_ == Kind::bandpass ? width_at(inner.low_hz) : outer_width;
  }

  int round_up(Wide order) const {
    const Wide whole = std::max(1.0_w, std::ceil(order - 1e-9_w));
    if (const Wide poles = whole * (centre_squared_ > 0 ? 2 : 1); !(poles <= max_poles)) {
      detail::refuse("the specification needs ", static_cast<double>(poles), " poles, and the limit is ",
                     max_poles, "; widen the transition, or relax the losses");
    }
    return static_cast<int>(whole);
  }

  // The band whose edges lie at `frequency` in the prototype.
  Band band_at(Wide frequency) const {
    const Wide width =
        kind_ == Kind::lowpass || kind_ == Kind::bandpass ? width_ * frequency : width_ / frequency;
    const Wide high = width / 2 + std::sqrt(width * width / 4 + centre_squared_);
    const Wide low = centre_squared_ > 0 ? centre_squared_ / high : high;
    return {kind_, detail::unwarp(low, rate_), detail::unwarp(high, rate_)};
  }

  int chebyshev_order() const { return round_up(std::acosh(discrimination) / std::acosh(selectivity)); }

  Wide selectivity = 0;
  Wide discrimination = 0;

 private:
  static void check(const Specification& spec, double rate) {
    detail::require_band(spec.pass, rate);
    detail::require_band(spec.stop, rate);
    detail::require_losses(spec.ripple_db, spec.attenuation_db);
    const Kind kind = spec.pass.kind;
    if (spec.stop.kind != kind) {
      detail::refuse(
          "the pass and stop edges have different shapes; write both with the same function, as in "
          "{.pass = lowpass(1000), .stop = lowpass(1500)}");
    }
    const auto require_side = [](double stop_hz, bool above, double pass_hz) {
      if (above ? stop_hz > pass_hz : stop_hz < pass_hz) return;
      detail::refuse("the stop edge is ", stop_hz, " Hz; move it ", above ? "above" : "below",
                     " the pass edge, ", pass_hz, " Hz");
    };
    require_side(spec.stop.low_hz, kind == Kind::lowpass || kind == Kind::bandstop, spec.pass.low_hz);
    if (detail::has_two_edges(spec.pass))
      require_side(spec.stop.high_hz, kind == Kind::bandpass, spec.pass.high_hz);
  }

  Kind kind_;
  double rate_;
  Wide width_ = 0;
  Wide centre_squared_ = 0;
};

}  // namespace

MinimumOrder butterworth_order(const Specification& spec, double rate) {
  const Normalized goal(spec, rate);
  const int order = goal.round_up(std::log(goal.discrimination) / std::log(goal.selectivity));
  return {order, goal.band_at(std::pow(detail::ripple_factor(spec.ripple_db), -1.0_w / order))};
}

MinimumOrder chebyshev1_order(const Specification& spec, double rate) {
  const Normalized goal(spec, rate);
  return {goal.chebyshev_order(), goal.band_at(1)};
}

MinimumOrder chebyshev2_order(const Specification& spec, double rate) {
  const Normalized goal(spec, rate);
  const int order = goal.chebyshev_order();
  return {order, goal.band_at(std::cosh(std::acosh(goal.discrimination) / order))};
}

MinimumOrder elliptic_order(const Specification& spec, double rate) {
  const Normalized goal(spec, rate);
  const Wide order = detail::Modulus::of(1 / goal.discrimination).period_ratio() /
                     detail::Modulus::of(1 / goal.selectivity).period_ratio();
  return {goal.round_up(order), goal.band_at(1)};
}

}  // namespace gyre
