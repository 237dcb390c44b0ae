#include "design/bands.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/checks.hpp"

namespace gyre::detail {
namespace {

using Kind = Band::Kind;

constexpr Wide pi = std::numbers::pi_v<Wide>;

bool is_inverted(Kind kind) { return kind == Kind::highpass || kind == Kind::bandstop; }

Root upper(Root root) { return {root.real(), std::abs(root.imag())}; }

Root bilinear(Root s) { return upper((1.0_w + s) / (1.0_w - s)); }

// Alternates sharp poles with damped ones, so that every run of sections has a flat response. In order of
// sharpness, the first half of a Butterworth 64 would lose 80 dB at the edge for the second half to win back.
Roots interleave(const Roots& poles) {
  if (poles.size() < 3) return {poles.rbegin(), poles.rend()};
  std::array<Roots, 2> halves;
  for (std::size_t i = 0; i < poles.size(); ++i) halves[(i + 1) / 2 % 2].push_back(poles[i]);
  Roots order = interleave(halves[1]);
  for (const Root pole : interleave(halves[0])) order.push_back(pole);
  return order;
}

// Up to order 16, SciPy's order: from the most damped pole to the sharpest.
Roots in_running_order(const Roots& poles) {
  return poles.size() <= 8 ? Roots(poles.rbegin(), poles.rend()) : interleave(poles);
}

class BandMap {
 public:
  BandMap(Band band, double rate)
      : band_(band),
        low_(prewarp(band.low_hz, rate)),
        high_(has_two_edges(band) ? prewarp(band.high_hz, rate) : low_) {}

  Roots map(const Roots& roots) const {
    Roots mapped;
    for (Root s : roots) {
      if (is_inverted(band_.kind)) s /= std::norm(s);
      if (!has_two_edges(band_)) {
        mapped.push_back(bilinear(s * low_));
        continue;
      }
      // The two roots of x^2 - s (high - low) x + low high; the smaller comes from their product.
      const Root mean = s * (high_ - low_) / 2.0_w;
      const Root spread = std::sqrt(mean * mean - low_ * high_);
      const Root outer = std::norm(mean + spread) > std::norm(mean - spread) ? mean + spread : mean - spread;
      mapped.push_back(bilinear(outer));
      if (s.imag() != 0 || outer.imag() == 0) mapped.push_back(bilinear(low_ * high_ / outer));
    }
    return mapped;
  }

  // Where one of the prototype's zeros at infinity goes.
  Roots image_of_infinity() const {
    switch (band_.kind) {
      case Kind::lowpass: return {-1};
      case Kind::highpass: return {1};
      case Kind::bandpass: return {1, -1};
      default: return {bilinear({0, std::sqrt(low_ * high_)})};
    }
  }

  // Where the prototype's DC goes.
  double pass_centre_hz(double rate) const {
    if (band_.kind == Kind::bandpass) return unwarp(std::sqrt(low_ * high_), rate);
    const bool wider_at_nyquist = band_.kind == Kind::bandstop && low_ * high_ < 1;
    return band_.kind == Kind::highpass || wider_at_nyquist ? rate / 2 : 0;
  }

 private:
  Band band_;
  Wide low_;
  Wide high_;
};

// Rounding a row to double moves its poles by about 1e-16 over their distance from each other.
void require_representable(const Factor& factor, Band band, double rate) {
  constexpr Wide least_denominator = 1e-15_w;  // On the unit circle: a few of its last places.
  const Wide margin = 1 - std::abs(factor.poles[1]);
  const Wide separation = std::max(std::abs(factor.poles[1] - factor.poles[0]), margin);
  if (margin > 10 * unit_circle_tolerance && margin * separation > least_denominator) return;
  refuse(has_two_edges(band) ? join("with edges at ", band.low_hz, " and ", band.high_hz)
                             : join("with an edge at ", band.low_hz),
         " Hz and a rate of ", rate, " Hz, a pole lies ", static_cast<double>(margin),
         " from the unit circle, too close for sections in double to hold; lower the order or the ripple, "
         "widen the band, or move the edge away from DC and Nyquist");
}

}  // namespace

bool has_two_edges(Band band) { return band.kind == Kind::bandpass || band.kind == Kind::bandstop; }

void require_band(Band band, double rate) {
  if (!has_two_edges(band)) return require_frequency("the edge", band.low_hz, rate);
  require_frequency("the lower edge", band.low_hz, rate);
  require_frequency("the upper edge", band.high_hz, rate);
  if (band.low_hz >= band.high_hz) {
    refuse("the lower edge, ", band.low_hz, " Hz, is not below the upper edge, ", band.high_hz,
           " Hz; give the lower first");
  }
}

Wide prewarp(double hz, double rate) { return std::tan(pi * hz / rate); }

double unwarp(Wide frequency, double rate) { return static_cast<double>(std::atan(frequency) * rate / pi); }

Design digitize(const Prototype& prototype, Band band, double rate) {
  const BandMap band_map(band, rate);
  Roots zeros = band_map.map(prototype.zeros);
  for (std::size_t i = degree(prototype.zeros); i < degree(prototype.poles); ++i) {
    for (const Root zero : band_map.image_of_infinity()) zeros.push_back(zero);
  }

  // Powers of two keep the level near 1 and round nothing, in double or in a user's float. What they leave
  // goes into the first row.
  std::vector<Design::Row> rows;
  Gain level;
  for (const Factor& factor :
       pair_roots(zeros, band_map.map(in_running_order(prototype.poles)), Pairing::fewest_states)) {
    require_representable(factor, band, rate);
    const std::array<Design::Row, 1> monic{to_row(factor, 1)};
    level.multiply(std::abs(Design::from_sos(monic).response(band_map.pass_centre_hz(rate), rate)));
    rows.push_back(to_row(factor, std::ldexp(1.0_w, -std::exchange(level.exponent, 0))));
  }
  scale_rows(std::span(rows).first(1), {prototype.dc_gain / level.mantissa, 0});
  return Design::from_sos(rows);
}

}  // namespace gyre::detail
