#include "support/designs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "support/signals.hpp"

namespace gyre::support {
namespace {

using Complex = std::complex<double>;

using std::numbers::pi;

Design graphic_eq() {
  Random random(31);
  Design design;
  for (int band = -17; band <= 13; ++band)
    design = design * eq::peak(1000 * std::exp2(band / 3.0), random.uniform(-12, 12), 4.318, rate);
  return design;
}

Design room_eq() {
  Random random(20);
  Design design;
  for (int i = 0; i < 20; ++i) {
    const double gain_db = random.uniform(-16, 12);
    design = design *
             eq::peak(20 * std::pow(15, i / 19.0), gain_db, i % 4 == 0 ? 30 : random.uniform(2, 30), rate);
  }
  return design;
}

Design repeated(const Design& design, int times) {
  Design all;
  for (int i = 0; i < times; ++i) all = all * design;
  return all;
}

Design rows(const std::vector<Design::Row>& sos) { return Design::from_sos(sos); }

Design polynomials(const std::vector<double>& b, const std::vector<double>& a) {
  return Design::from_ba(b, a);
}

double frequency_of(Complex pole) { return std::abs(std::arg(pole)) / (2 * pi); }

double loudest_at_poles(const Design& design) {
  double loudest = 0;
  for (const Complex pole : design.poles())
    loudest = std::max(loudest, std::abs(design.response(frequency_of(pole), 1)));
  return loudest;
}

// As a fraction of the rate; one in five crowds Nyquist instead of DC.
double random_edge(Random& random) {
  return random.integer(0, 4) == 0 ? 0.5 - random.log_uniform(1e-3, 0.25) : random.log_uniform(1e-5, 0.499);
}

Band random_band(Random& random) {
  const auto kind = static_cast<Band::Kind>(random.integer(0, 3));
  const double edge = random_edge(random);
  if (kind == Band::Kind::lowpass || kind == Band::Kind::highpass) return {kind, edge, edge};
  const double other =
      random.integer(0, 1) == 0 ? random_edge(random) : edge * (1 - random.log_uniform(1e-3, 0.5));
  return {kind, std::min(edge, other), std::max(edge, other)};
}

NamedDesign random_family(Random& random) {
  const Band band = random_band(random);
  const int order = random.integer(1, band.low_hz == band.high_hz ? 24 : 12);
  const double ripple_db = random.log_uniform(0.01, 3);
  const double attenuation_db = random.uniform(40, 120);
  const std::string shape = " " + std::to_string(order) + " band " +
                            std::to_string(static_cast<int>(band.kind)) + " " + std::to_string(band.low_hz) +
                            " " + std::to_string(band.high_hz);
  switch (random.integer(0, 5)) {
    case 0: return {"butter" + shape, butterworth(order, band, 1)};
    case 1: return {"cheby1" + shape, chebyshev1(order, ripple_db, band, 1)};
    case 2: return {"cheby2" + shape, chebyshev2(order, attenuation_db, band, 1)};
    case 3: return {"ellip" + shape, elliptic(order, ripple_db, attenuation_db, band, 1)};
    case 4: return {"bessel" + shape, bessel(order, band, 1)};
    default: return {"linkwitz-riley" + shape, linkwitz_riley(order + order % 2, band, 1)};
  }
}

Design random_eq(Random& random) {
  const double hz = random_edge(random);
  const double gain_db = random.uniform(-18, 18);
  const double q = random.log_uniform(0.2, 40);
  switch (random.integer(0, 11)) {
    case 0: return eq::low_shelf(hz, gain_db, std::min(q, 2.0), 1);
    case 1: return eq::high_shelf(hz, gain_db, std::min(q, 2.0), 1);
    case 2: return eq::notch(hz, q, 1);
    case 3: return eq::allpass(hz, q, 1);
    case 4: return eq::lowpass(hz, q, 1);
    case 5: return eq::highpass(hz, q, 1);
    case 6: return eq::bandpass(hz, q, 1);
    default: return eq::peak(hz, gain_db, q, 1);
  }
}

NamedDesign random_eq_chain(Random& random) {
  Design design;
  for (int bands = random.integer(1, 12); bands > 0; --bands) {
    const Design band = random_eq(random);
    design = design * repeated(band, random.integer(0, 7) == 0 ? 2 : 1);
  }
  return {"eq chain", design};
}

NamedDesign random_clusters(Random& random) {
  // The clusters take turns: one after another, they would be too much for the reference even in quad
  // precision.
  std::array<Design, 4> turns;
  for (int clusters = random.integer(1, 4); clusters > 0; --clusters) {
    const double edge = random_edge(random);
    const double damping = std::min(0.9, 2 * pi * std::min(edge, 0.5 - edge) * random.log_uniform(1e-2, 1));
    const double spread = random.integer(0, 3) == 0 ? 0 : random.log_uniform(1e-9, 1);
    const bool real = random.integer(0, 3) == 0;
    for (int members = random.integer(1, 4); members > 0; --members) {
      const double radius = 1 - damping * (1 - 0.5 * spread * random.uniform(0, 1));
      const double angle =
          real ? (edge < 0.25 ? 0 : pi) : 2 * pi * edge + spread * damping * random.uniform(-1, 1);
      std::vector<Complex> poles{std::polar(radius, angle)};
      std::vector<Complex> zeros;
      if (!real) poles.push_back(std::conj(poles[0]));
      if (random.integer(0, 1) == 0) {
        const double zero_radius = random.uniform(0, 1.3);
        const Complex zero = std::polar(zero_radius, 2 * pi * random_edge(random));
        zeros = {zero, std::conj(zero)};
      }
      Design& turn = turns[static_cast<std::size_t>(members - 1)];
      turn = turn * Design::from_zpk(zeros, poles, 1);
    }
  }
  const Design design = turns[0] * turns[1] * turns[2] * turns[3];
  return {"clusters",
          design * rows({{random.log_uniform(1e-3, 1e3) / loudest_at_poles(design), 0, 0, 1, 0, 0}})};
}

}  // namespace

std::vector<NamedDesign> hard_designs() {
  return {
      {"ellip6_240hz", e6_at_240_hz()},
      {"ellip16_8hz", e16_at_8_hz()},
      {"e8", e8()},
      {"e16", e16()},
      {"ellip7_beside_nyquist", elliptic(7, 0.5, 80, highpass(23900), rate)},
      {"butter16_100hz", butterworth(16, lowpass(100), rate)},
      {"butter32_1khz", butterworth(32, lowpass(1000), rate)},
      {"butter64_5hz", butterworth(64, lowpass(5), rate)},
      {"bessel16", bessel(16, lowpass(1000), rate)},
      {"bessel30", bessel(30, lowpass(2000), rate)},
      {"one_real_pole", bessel(1, lowpass(0.5), 250)},
      {"narrow_mid_band", butterworth(4, bandpass(9990, 10010), rate)},
      {"mains_band", butterworth(5, bandpass(49, 51), 44000)},
      {"seismic_band", butterworth(4, bandpass(0.02, 0.2), 50)},
      {"spike_band", spike_band()},
      {"dc_blocker", butterworth(2, highpass(0.1), 30000)},
      {"cheby1_high_q", chebyshev1(12, 1, lowpass(50), rate)},
      {"cheby2_band_stop", chebyshev2(9, 90, bandstop(40, 70), rate)},
      {"linkwitz_riley2", linkwitz_riley(2, lowpass(80), rate)},
      {"linkwitz_riley4", linkwitz_riley(4, lowpass(20), 192000)},
      {"linkwitz_riley8", linkwitz_riley(8, highpass(80), rate)},
      {"graphic_eq", graphic_eq()},
      {"room_eq", room_eq()},
  };
}

std::vector<NamedDesign> odd_shapes() {
  return {
      {"wire", Design()},
      {"bare_gain", rows({{-2.5, 0, 0, 1, 0, 0}})},
      {"silence", rows({{0, 0, 0, 1, -0.5, 0}})},
      {"huge_gain", e8() * rows({{1e20, 0, 0, 1, 0, 0}})},
      {"tiny_gain", e8() * rows({{1e-20, 0, 0, 1, 0, 0}})},
      {"gains_that_cancel", rows({{1e-200, 0, 0, 1, -0.5, 0}, {1e200, 0, 0, 1, 0.5, 0}})},
      {"one_delay", rows({{0, 1, 0, 1, 0, 0}})},
      {"five_delays", polynomials({0, 0, 0, 0, 0, 1}, {1})},
      {"fir", polynomials(noise<double>(24), {1})},
      {"more_zeros_than_poles", polynomials({1, 2, 3, 4, 5, 6}, {1, -0.9})},
      {"delayed_pole", rows({{0, 0, 1, 2, -1.99, 0}})},
      {"poles_at_both_ends", rows({{1, 0, 1, 1, 0, -0.9998}})},
      {"triple_real_pole", repeated(rows({{0.01, 0, 0, 1, -0.99, 0}}), 3)},
      {"nearly_repeated", eq::peak(100, 6, 2, rate) * eq::peak(100.000001, 6, 2, rate)},
      {"cancelling_bands", eq::peak(100, 6, 2, rate) * eq::peak(100, -6, 2, rate) * eq::peak(50, 0, 2, rate)},
      {"twenty_equal_allpasses", repeated(eq::allpass(700, 0.7, rate), 20)},
      {"comb", polynomials({1}, {1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -0.9})},
  };
}

NamedDesign random_design(std::uint64_t seed) {
  Random random(seed);
  for (;;) {
    try {
      const int kind = random.integer(0, 4);
      return kind < 3 ? random_family(random)
                      : (kind == 3 ? random_eq_chain(random) : random_clusters(random));
    } catch (const Error& error) {
      // Some draws are too sharp for rows in double to hold, so are not stable designs at all.
      const std::string_view cause = error.what();
      if (cause.find("in double to hold") == std::string_view::npos &&
          cause.find("unstable") == std::string_view::npos)
        throw;
    }
  }
}

std::size_t frames_to_measure(const Design& design) {
  // Before the response arrives there is error but no signal, which says nothing of the steady ratio.
  const double loudest = loudest_at_poles(design);
  double delay = std::numeric_limits<double>::infinity();
  for (const Complex pole : design.poles()) {
    const double at = frequency_of(pole);
    if (std::abs(design.response(at, 1)) >= loudest / 2)
      delay = std::min(delay, design.group_delay_samples(at, 1));
  }
  return std::isfinite(delay) ? static_cast<std::size_t>(std::clamp(4 * delay, double{snr_frames}, 8e6))
                              : snr_frames;
}

}  // namespace gyre::support
