#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

using Complex = std::complex<double>;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double pi = std::numbers::pi;

double gain_db(const Design& design, double hz) {
  return 20 * std::log10(std::abs(design.response(hz, rate)));
}

class Families : public testing::Test {
 protected:
  // Every design here peaks at 1.
  void expect_scipy_response(const Design& design, const std::string& name) const {
    const std::vector<double>& expected = scipy.at(name);
    for (std::size_t i = 0; i < frequencies.size(); ++i) {
      const Complex error =
          design.response(frequencies[i], rate) - Complex(expected[2 * i], expected[2 * i + 1]);
      EXPECT_LT(std::abs(error), 1e-7) << name << " at " << frequencies[i] << " Hz";
    }
  }

  const std::map<std::string, std::vector<double>> scipy = scipy_data("designs.txt");
  const std::vector<double> frequencies = scipy.at("frequencies");
};

TEST_F(Families, MatchSciPyInEveryBandUpToOrder24) {
  const std::map<std::string, Band> bands{{"/lowpass/", lowpass(1000)},
                                          {"/highpass/", highpass(15000)},
                                          {"/bandpass/", bandpass(300, 6000)},
                                          {"/bandstop/", bandstop(2000, 2500)}};
  for (const auto& [name, band] : bands) {
    for (int order = 1; order <= 24; ++order) {
      const std::string shape = name + std::to_string(order);
      expect_scipy_response(butterworth(order, band, rate), "butter" + shape);
      expect_scipy_response(chebyshev1(order, 0.5, band, rate), "cheby1" + shape);
      expect_scipy_response(chebyshev2(order, 90, band, rate), "cheby2" + shape);
      expect_scipy_response(elliptic(order, 0.5, 90, band, rate), "ellip" + shape);
      expect_scipy_response(bessel(order, band, rate), "bessel" + shape);
    }
  }
}

TEST_F(Families, BesselNormsMatchSciPyUpToOrder50) {
  for (const int order : {1, 2, 5, 25, 37, 49, 50}) {
    const std::string suffix = std::to_string(order);
    expect_scipy_response(bessel(order, lowpass(1000), rate, BesselNorm::phase), "bessel_phase/" + suffix);
    expect_scipy_response(bessel(order, lowpass(100), rate, BesselNorm::delay), "bessel_delay/" + suffix);
    expect_scipy_response(bessel(order, lowpass(1000), rate, BesselNorm::magnitude), "bessel_mag/" + suffix);
  }
}

TEST_F(Families, BesselDelayIsFlatAtTheHighestOrders) {
  for (const int order : {101, 256}) {
    const Design design = bessel(order, lowpass(1), rate, BesselNorm::delay);
    for (const double hz : {0.0, 10.0, 20.0})
      EXPECT_NEAR(design.group_delay_samples(hz, rate) / rate * 2 * pi, 1, 1e-5);
  }
}

TEST_F(Families, NoGainUnderflows) {
  const Design design = butterworth(256, lowpass(1), rate);
  EXPECT_NEAR(gain_db(design, 0), 0, 1e-9);
  EXPECT_NEAR(gain_db(design, 1), -3.0103, 1e-3);
}

TEST_F(Families, RowsAreOrderedSoThatPlainBiquadsSurviveHighOrders) {
  const Design design = butterworth(256, lowpass(2000), rate);
  const std::vector<double> input = noise<double>(5000);
  EXPECT_GT(snr_db(reference(design, input), run_biquads<double>(design, input)), 200);
}

TEST_F(Families, LinkwitzRileyHalvesSumToAnAllPass) {
  for (const int order : {2, 4, 6, 8}) {
    const Design low = linkwitz_riley(order, lowpass(800), rate);
    const Design high = linkwitz_riley(order, highpass(800), rate);
    EXPECT_NEAR(gain_db(low, 800), -6.0206, 1e-4);
    const double sign = order % 4 == 0 ? 1 : -1;
    for (const double hz : frequencies)
      EXPECT_NEAR(std::abs(low.response(hz, rate) + sign * high.response(hz, rate)), 1, 1e-9);
  }
}

TEST_F(Families, MinimumOrdersMatchSciPyAndMeetTheSpecification) {
  const std::map<std::string, Specification> specs{
      {"lowpass", {lowpass(1000), lowpass(1500), 1, 70}},
      {"highpass", {highpass(9000), highpass(8000), 1, 70}},
      {"bandpass", {bandpass(1000, 2000), bandpass(700, 3500), 1, 70}},
      {"bandstop", {bandstop(700, 3500), bandstop(1000, 2000), 1, 70}}};
  for (const auto& [name, spec] : specs) {
    const std::array found{butterworth_order(spec, rate), chebyshev1_order(spec, rate),
                           chebyshev2_order(spec, rate), elliptic_order(spec, rate)};
    const std::array designs{butterworth(found[0].order, found[0].band, rate),
                             chebyshev1(found[1].order, 1, found[1].band, rate),
                             chebyshev2(found[2].order, 70, found[2].band, rate),
                             elliptic(found[3].order, 1, 70, found[3].band, rate)};
    const std::vector<double>& edges = scipy.at("edges/" + name);
    // For a band-stop SciPy searches numerically, and stops short of the optimum.
    const double tolerance_hz = name == "bandstop" ? 0.1 : 1e-6;
    for (std::size_t i = 0; i < found.size(); ++i) {
      SCOPED_TRACE(name + std::to_string(i));
      EXPECT_EQ(found[i].order, scipy.at("orders/" + name)[i]);
      EXPECT_NEAR(found[i].band.low_hz, edges[i * edges.size() / 4], tolerance_hz);
      EXPECT_NEAR(found[i].band.high_hz, edges[(i + 1) * edges.size() / 4 - 1], 4 * tolerance_hz);
      for (const double hz : {spec.pass.low_hz, spec.pass.high_hz})
        EXPECT_GE(gain_db(designs[i], hz), -1 - 1e-6);
      for (const double hz : {spec.stop.low_hz, spec.stop.high_hz})
        EXPECT_LE(gain_db(designs[i], hz), -70 + 1e-6);
    }
  }
}

TEST_F(Families, ErrorsNameTheValue) {
  EXPECT_REFUSED(butterworth(4, lowpass(24000), rate), "24000 Hz, at or past Nyquist");
  EXPECT_REFUSED(butterworth(4, bandstop(10, 30000), rate), "upper edge is 30000 Hz");
  EXPECT_REFUSED(butterworth(4, bandpass(500, 300), rate), "500 Hz, is not below the upper edge, 300 Hz");
  EXPECT_REFUSED(butterworth(4, lowpass(0), rate), "edge is 0");
  EXPECT_REFUSED(butterworth(4, highpass(-5), rate), "edge is -5");
  EXPECT_REFUSED(butterworth(4, lowpass(not_a_number), rate), "edge is nan");
  EXPECT_REFUSED(butterworth(4, lowpass(100), infinity), "sample rate is inf");
  EXPECT_REFUSED(butterworth(0, lowpass(100), rate), "order is 0");
  EXPECT_REFUSED(bessel(129, bandpass(100, 200), rate), "258 poles, and the limit is 256");
  EXPECT_REFUSED(bessel(2147483647, bandpass(100, 200), rate), "4294967294 poles");
  EXPECT_REFUSED(chebyshev1(4, -1, lowpass(100), rate), "ripple_db is -1");
  EXPECT_REFUSED(chebyshev2(4, 0, lowpass(100), rate), "attenuation_db is 0");
  EXPECT_REFUSED(elliptic(4, 80, 0.5, lowpass(100), rate), "attenuation_db is 0.5");
  EXPECT_REFUSED(elliptic(200, 3, 20, lowpass(100), rate), "too close for sections in double");
  EXPECT_REFUSED(butterworth(2, lowpass(1e-9), rate), "1e-09 Hz");
  EXPECT_REFUSED(linkwitz_riley(3, lowpass(100), rate), "order is 3");
  EXPECT_REFUSED(elliptic_order({lowpass(1000), lowpass(900), 1, 60}, rate), "900 Hz; move it above");
  EXPECT_REFUSED(elliptic_order({lowpass(1000), highpass(2000), 1, 60}, rate), "different shapes");
  EXPECT_REFUSED(butterworth_order({lowpass(1000), lowpass(1000.001), 1, 60}, rate), "the limit is 256");
}

// The cookbook's own formulas, which the library does not use.
TEST(Eq, RowsAreTheCookbooks) {
  const double a = std::pow(10, 7.0 / 40);
  const double c = std::cos(2 * pi * 3000 / rate);
  const double alpha = std::sin(2 * pi * 3000 / rate) / (2 * 1.3);
  const double root = 2 * std::sqrt(a) * alpha;
  const auto resonant = [&](double b0, double b1, double b2) {
    return std::vector{b0, b1, b2, 1 + alpha, -2 * c, 1 - alpha};
  };
  const auto shelf = [&](double sign) {
    const double k = sign * c;
    return std::vector{a * (a + 1 - (a - 1) * k + root),  sign * 2 * a * (a - 1 - (a + 1) * k),
                       a * (a + 1 - (a - 1) * k - root),  a + 1 + (a - 1) * k + root,
                       sign * -2 * (a - 1 + (a + 1) * k), a + 1 + (a - 1) * k - root};
  };
  const std::vector<std::pair<Design, std::vector<double>>> cases{
      {eq::peak(3000, 7, 1.3, rate),
       {1 + alpha * a, -2 * c, 1 - alpha * a, 1 + alpha / a, -2 * c, 1 - alpha / a}},
      {eq::low_shelf(3000, 7, 1.3, rate), shelf(1)},
      {eq::high_shelf(3000, 7, 1.3, rate), shelf(-1)},
      {eq::notch(3000, 1.3, rate), resonant(1, -2 * c, 1)},
      {eq::allpass(3000, 1.3, rate), resonant(1 - alpha, -2 * c, 1 + alpha)},
      {eq::lowpass(3000, 1.3, rate), resonant((1 - c) / 2, 1 - c, (1 - c) / 2)},
      {eq::highpass(3000, 1.3, rate), resonant((1 + c) / 2, -1 - c, (1 + c) / 2)},
      {eq::bandpass(3000, 1.3, rate), resonant(alpha, 0, -alpha)}};
  for (const auto& [design, row] : cases) {
    EXPECT_THAT(design.sos()[0],
                testing::Pointwise(testing::DoubleNear(1e-14), design_from_numbers(row).sos()[0]));
  }
}

TEST(Eq, ConvertsWidthsAndRefusesBadValues) {
  EXPECT_NEAR(eq::q_from_bandwidth(1, 1, rate), std::sqrt(2), 1e-6);
  EXPECT_NEAR(eq::q_from_slope(1, 9), std::sqrt(0.5), 1e-12);
  EXPECT_REFUSED(eq::q_from_slope(9, 24), "slope is 9");
  EXPECT_REFUSED(eq::peak(100, not_a_number, 1, rate), "gain_db is nan");
  EXPECT_REFUSED(eq::notch(100, 0, rate), "Q is 0");
  EXPECT_REFUSED(eq::allpass(25000, 1, rate), "25000 Hz");
}

}  // namespace
}  // namespace gyre::support
