#include <cmath>
#include <numbers>
#include <utility>

#include "design/multiply_out.hpp"
#include "design/response_check.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

using Complex = std::complex<double>;
using Roots = std::vector<Complex>;
using List = std::vector<double>;

// The difference equation itself.
List impulse_response(const List& b, const List& a, std::size_t length) {
  List y(length);
  for (std::size_t n = 0; n < length; ++n) {
    y[n] = n < b.size() ? b[n] : 0;
    for (std::size_t k = 1; k < a.size() && k <= n; ++k) y[n] -= a[k] * y[n - k];
    y[n] /= a[0];
  }
  return y;
}

List impulse_response(const Design& design, std::size_t length) {
  List impulse(length);
  impulse[0] = 1;
  return reference(design, impulse);
}

TEST(Design, NormalisesRowsAndCountsTheOrder) {
  const Design design = design_from_numbers({2, 4, 0, 2, -1, 0, 3, 0, 0, 1, 0, 0});
  EXPECT_THAT(design.sos()[0], testing::ElementsAre(1, 2, 0, 1, -0.5, 0));
  EXPECT_EQ(design.order(), 1U);
  EXPECT_THAT(design.poles(), testing::ElementsAre(Complex(0.5)));
  EXPECT_THAT(design.zeros(), testing::ElementsAre(Complex(-2)));
}

TEST(Design, FromPolynomialsMatchesSciPyInResponseAndGroupDelay) {
  const auto scipy = scipy_data("designs.txt");
  const Design design = Design::from_ba(scipy.at("polynomial/b"), scipy.at("polynomial/a"));
  const List& expected = scipy.at("polynomial/response");
  for (std::size_t i = 0; i < expected.size() / 2; ++i) {
    const double hz = scipy.at("frequencies")[i];
    EXPECT_LT(std::abs(design.response(hz, rate) - Complex(expected[2 * i], expected[2 * i + 1])), 1e-9);
    EXPECT_NEAR(design.group_delay_samples(hz, rate), scipy.at("polynomial/group_delay")[i], 1e-7);
  }
}

TEST(Design, FromPolynomialsKeepsDelaysIntegratorsAndLongFirs) {
  List windowed_sinc;
  for (int n = -50; n <= 50; ++n)
    windowed_sinc.push_back((n == 0 ? 0.25 : std::sin(n * std::numbers::pi / 4) / (n * std::numbers::pi)) *
                            (1 + std::cos(n * std::numbers::pi / 50)));
  const std::vector<std::pair<List, List>> cases{
      {{0, 0, 0, 2, 1}, {4, -1}},   {{1}, {1, -3, 3, -1}},     {{1, 4, 6, 4, 1, 0, 0}, {1, 0, 0, 0.5}},
      {{0, 1}, {1, 0.5, 0.2, 0.1}}, {noise<double>(129), {1}}, {windowed_sinc, {1}}};
  for (const auto& [b, a] : cases)
    EXPECT_GT(snr_db(impulse_response(b, a, 200), impulse_response(Design::from_ba(b, a), 200)), 200)
        << b.size();
}

// The rows that from_ba gives, run as plain biquads in double, against the difference equation.
double snr_of_rows(const List& b, const List& a) {
  const std::size_t length = 3 * std::max(b.size(), a.size());
  List impulse(length);
  impulse[0] = 1;
  return snr_db(impulse_response(b, a, length), run_biquads<double>(Design::from_ba(b, a), impulse));
}

// The window is a sum of cosines with these weights.
List low_pass_taps(std::size_t count, double cutoff, const List& window) {
  List taps(count);
  const auto last = static_cast<double>(count - 1);
  for (std::size_t i = 0; i < count; ++i) {
    const double t = static_cast<double>(i) - last / 2;
    for (std::size_t k = 0; k < window.size(); ++k)
      taps[i] += window[k] * std::cos(2 * std::numbers::pi * static_cast<double>(k * i) / last);
    taps[i] *= t == 0 ? 2 * cutoff : std::sin(2 * std::numbers::pi * cutoff * t) / (std::numbers::pi * t);
  }
  return taps;
}

List power_of(const List& polynomial, int exponent) {
  List product{1};
  for (int i = 0; i < exponent; ++i) {
    List next(product.size() + polynomial.size() - 1);
    for (std::size_t j = 0; j < product.size(); ++j) {
      for (std::size_t k = 0; k < polynomial.size(); ++k) next[j + k] += product[j] * polynomial[k];
    }
    product = next;
  }
  return product;
}

TEST(FromPolynomials, KeepsWindowedSincs) {
  const List blackman{0.42, -0.5, 0.08};
  for (const List& window : {blackman, {0.5, -0.5}, {0.54, -0.46}, {0.35875, -0.48829, 0.14128, -0.01168}}) {
    for (const auto& [count, cutoff] : {std::pair{21U, 0.1}, {32U, 0.01}, {65U, 0.25}})
      EXPECT_GT(snr_of_rows(low_pass_taps(count, cutoff, window), {1}), 280) << count << " " << window[0];
  }
  EXPECT_GT(snr_of_rows(low_pass_taps(is_slow_build() ? 101 : 257, 0.1, blackman), {1}), 270);
}

TEST(FromPolynomials, KeepsTinyAndHugeEndTaps) {
  for (const double end : {1e-300, 1e-40, 1e-17, 1e-12, 1e12, 1e100}) {
    for (List b : {List{0.1, 0.2, 0.4, 0.2, 0.1}, power_of({1, 1, 1}, 6)}) {
      b.insert(b.begin(), end);
      EXPECT_GT(snr_of_rows(b, {1}), by_width(280, 270)) << end;
      b.push_back(end);
      EXPECT_GT(snr_of_rows(b, {1}), by_width(280, 270)) << end;
    }
  }
}

TEST(FromPolynomials, OrdersTheRowsOfCombsSoThatTheyRun) {
  for (const double feedback : {-0.9, 1.0}) {
    List comb(is_slow_build() ? 51 : 101);
    comb.front() = 1;
    comb.back() = feedback;
    EXPECT_GT(snr_of_rows({1}, comb), 260) << feedback;
    EXPECT_GT(snr_of_rows(comb, {1}), 260) << feedback;
  }
}

TEST(FromPolynomials, KeepsRepeatedRootsOrRefuses) {
  EXPECT_GT(snr_of_rows(power_of(List(8, 1), 4), {1}), by_width(280, 270));
  EXPECT_GT(snr_of_rows(power_of({1, 1}, 70), {1}), by_width(280, 270));
  EXPECT_GT(snr_of_rows({1}, power_of({1, -0.5}, 8)), by_width(260, 240));
  // Where long double has 64 bits, a search scatters this root enough to change the gain by a few per cent.
  const List a = power_of({1, -0.9375}, 12);
  const std::string outcome = refusal(
      [&] { EXPECT_NEAR(Design::from_ba(List{1}, a).response(0, 1).real() / std::pow(16, 12), 1, 1e-4); });
  EXPECT_THAT(outcome, testing::AnyOf("(accepted)", testing::HasSubstr(by_width<const char*>(
                                                        "another filter", "give sections or roots"))));
}

// The last digits of these coefficients decide the first digits of the response. At z = 1 it is a ratio of
// sums, which are taken here with their rounding errors.
TEST(FromPolynomials, KeepsIllConditionedOnesAsTheyAre) {
  for (const Design& design :
       {butterworth(8, lowpass(300), rate), chebyshev1(10, 1, lowpass(1200), rate),
        elliptic(9, 0.5, 80, lowpass(900), rate), chebyshev2(16, 60, lowpass(4000), rate)}) {
    const auto [wide_b, wide_a] = detail::polynomials(design);
    const List b(wide_b.begin(), wide_b.end());
    const List a(wide_a.begin(), wide_a.end());
    const auto sum = [](const List& list) {
      long double total = 0;
      long double lost = 0;
      for (const double term : list) {
        const long double before = std::exchange(total, total + term);
        lost += std::abs(before) > std::abs(term) ? before - total + term : term - total + before;
      }
      return static_cast<double>(total + lost);
    };
    EXPECT_NEAR(Design::from_ba(b, a).response(0, 1).real() * sum(a) / sum(b), 1, 1e-11) << a.size();
  }
}

TEST(FromRoots, OrdersTheRowsSoThatTheyRun) {
  // 1 / (1 - 0.9 / z^80), with its poles in order of angle.
  Roots poles;
  for (int k = -39; k <= 40; ++k)
    poles.push_back(std::polar(std::pow(0.9, 1.0 / 80), k * std::numbers::pi / 40));
  List a(81);
  a.front() = 1;
  a.back() = -0.9;
  List impulse(400);
  impulse[0] = 1;
  EXPECT_GT(
      snr_db(impulse_response({1}, a, 400), run_biquads<double>(Design::from_zpk({}, poles, 1), impulse)),
      250);
}

TEST(FromRoots, KeepsFarZerosAndRefusesWhatRowsCannotHold) {
  EXPECT_NEAR(Design::from_zpk(Roots{1e200, 1e200}, {}, 1e-300).response(0, 1).real() / 1e100, 1, 1e-14);
  const auto pair_at = [](double gap) { return Roots{{1 - gap, gap}, {1 - gap, -gap}}; };
  EXPECT_NEAR(Design::from_zpk({}, pair_at(1e-6), 2e-12).response(0, 1).real(), 1, 1e-3);
  EXPECT_REFUSED(Design::from_zpk({}, pair_at(3e-9), 1), "another filter");
  EXPECT_REFUSED(design_from_numbers({1e-300, 0, 0, 1e300, 0, 0}), "too large to divide by");
}

TEST(ResponseCheck, AllowsWhatRoundingExplainsAndNoMore) {
  using detail::Reading;
  const auto passes = [](Reading wanted, Reading found, detail::Rounding rounding) {
    return detail::Mismatch(std::array{Reading{10}, wanted}, std::array{Reading{10}, found}, rounding)
        .is_small;
  };
  using enum detail::Rounding;
  EXPECT_TRUE(passes({1}, {1 + 9e-6_w}, counted));
  EXPECT_FALSE(passes({1}, {1 + 11e-6_w}, counted));
  EXPECT_FALSE(passes({1}, {NAN}, counted));
  EXPECT_TRUE(passes({1, 1e-3_w}, {1.001_w}, counted));
  EXPECT_FALSE(passes({1}, {1.001_w, 1e-3_w}, counted));
  EXPECT_TRUE(passes({1}, {1.09_w, 1}, excused));
  EXPECT_FALSE(passes({1}, {1.11_w, 1}, excused));
}

TEST(Design, FromRootsAddsNoDelay) {
  const Roots pair{{0.5, -0.5}, {0.5, 0.5}};
  const Roots one{0.25};
  EXPECT_GT(snr_db(impulse_response({3, -0.75}, {1, -1, 0.5}, 50),
                   impulse_response(Design::from_zpk(one, pair, 3), 50)),
            280);
  EXPECT_GT(snr_db(impulse_response({3, -3, 1.5}, {1, -0.25}, 50),
                   impulse_response(Design::from_zpk(pair, one, 3), 50)),
            280);
  EXPECT_EQ(Design::from_zpk({}, {}, -2).response(5, 100), Complex(-2));
}

TEST(Design, InSeriesMultipliesResponses) {
  EXPECT_LT(
      std::abs((e8() * e16()).response(900, rate) - e8().response(900, rate) * e16().response(900, rate)),
      1e-14);
  EXPECT_EQ(Design() * e8(), e8());
}

TEST(Design, GroupDelayIsFiniteAtAZeroOnTheCircle) {
  EXPECT_DOUBLE_EQ(design_from_numbers({1, 1, 0, 1, 0, 0}).group_delay_samples(rate / 2, rate), 0.5);
  EXPECT_DOUBLE_EQ(design_from_numbers({1, -2, 1, 1, 0, 0}).group_delay_samples(0, rate), 1);
  EXPECT_DOUBLE_EQ(design_from_numbers({1, 0, 1 + 0x1p-52, 1, 0, 0}).group_delay_samples(rate / 4, rate), 1);
  EXPECT_DOUBLE_EQ(design_from_numbers({1, -1 + 0x1p-53, 0, 1, 0, 0}).group_delay_samples(0, rate), 0.5);
}

TEST(Design, ErrorsNameTheValue) {
  EXPECT_REFUSED(design_from_numbers({1, 0, 0, 1, 0, 0, 1, 0, 0, 1, -1.25, 0}),
                 "section 2 is unstable: its pole at 1.25");
  EXPECT_REFUSED(design_from_numbers({1, 0, 0, 0, 1, 0}), "a0 of the section is 0");
  EXPECT_REFUSED(design_from_numbers({1, NAN, 0, 1, 0, 0}), "b1 of the section is nan");
  EXPECT_REFUSED(design_from_numbers({1e300, 0, 0, 1e-300, 0, 0}), "1e-300");
  EXPECT_REFUSED(Design::from_sos({}), "0 sections");
  EXPECT_REFUSED(Design::from_zpk({}, Roots{{0.1, 0.2}}, 1), "0.1 + 0.2j has no conjugate");
  EXPECT_REFUSED(Design::from_zpk({}, Roots{-1.5}, 1), "pole at -1.5");
  EXPECT_REFUSED(Design::from_zpk(Roots(257), {}, 1), "257 poles");
  EXPECT_REFUSED(Design::from_ba(List{1}, List{0, 1}), "a[0] is 0");
  EXPECT_REFUSED(Design::from_ba(List{1}, List{1, 0, 0, -10}), "radius 2.15443469");
  EXPECT_REFUSED(butterworth(200, lowpass(100), rate) * butterworth(100, lowpass(100), rate), "300 poles");
  EXPECT_REFUSED(e8().response(100, 0), "sample rate is 0");
}

TEST(Design, GroupDelayIsFiniteAtOneOfTwoRealZerosOnTheCircle) {
  // A zero at r delays DC by -r / (1 - r).
  EXPECT_NEAR(design_from_numbers({1, -1.3, 0.3, 1, 0, 0}).group_delay_samples(0, rate), 0.5 - 0.3 / 0.7,
              1e-12);
  EXPECT_NEAR(design_from_numbers({1, -1.5, 0.5, 1, 0, 0}).group_delay_samples(0, rate), -0.5, 1e-12);
  EXPECT_NEAR(design_from_numbers({1, 1.3, 0.3, 1, 0, 0}).group_delay_samples(rate / 2, rate),
              0.5 - 0.3 / 0.7, 1e-12);
}

TEST(Design, AZeroOnTheCircleCancelsAPoleThere) {
  const Design average = Design::from_ba({0.125, 0, 0, 0, 0, 0, 0, 0, -0.125}, {1, -1});
  EXPECT_NEAR(std::abs(average.response(0, rate) - 1.0), 0, 1e-12);
  EXPECT_NEAR(std::abs((average * average).response(0, rate) - 1.0), 0, 1e-12);
  EXPECT_EQ(design_from_numbers({3, -6, 3, 1, -1, 0, 1, 0, 0, 1, -1, 0}).response(0, rate), Complex(3));
  EXPECT_NEAR(Design::from_zpk(Roots{1, 0.7}, Roots{1, -0.1}, 1).response(0, 1).real(), 0.3 / 1.1, 1e-12);
  EXPECT_NEAR(Design::from_zpk(Roots{1, 0.3}, Roots{1, 0.5}, 1).response(0, 1).real(), 1.4, 1e-12);
  EXPECT_EQ(design_from_numbers({1, 0, 0, 1, -1, 0}).response(0, rate), Complex(HUGE_VAL));
}

TEST(Design, AnIntegratorStaysOnTheCircleBesideASlowPole) {
  for (int k = 1; k < 1000; ++k) {
    for (const double side : {1, -1})
      EXPECT_THAT(Design::from_zpk({}, Roots{side, side * (1 - k * 1e-6)}, 1).poles(),
                  testing::Contains(side))
          << k;
  }
}

TEST(Design, RealPolesOfOppositeSignsAddNoState) {
  const Design design = Design::from_zpk(Roots{{0, 1}, {0, -1}}, Roots{0.9, -0.9}, 1);
  EXPECT_EQ(design.order(), 2U);
  EXPECT_EQ(block_diagonal_form(design).states(), 2U);
  EXPECT_EQ(butterworth(1, bandstop(10, 23000), rate).order(), 2U);
  std::vector<double> b(max_poles + 1);
  std::vector<double> a(max_poles + 1);
  b.front() = b.back() = a.front() = 1;
  a.back() = -0.9;
  EXPECT_EQ(Design::from_ba(b, a).order(), max_poles);
}

TEST(Design, RoundingLeavesACookbookFilterStable) {
  for (int step = 0; step < 200; ++step) {
    const double gap = 1e-3 * std::pow(0.9, step);
    for (const double hz : {gap, std::min(rate / 2 - gap, std::nextafter(rate / 2, 0))})
      EXPECT_NEAR(std::abs(eq::allpass(hz, 0.7, rate).response(1000, rate)), 1, 1e-9) << hz;
  }
}

TEST(Design, WhatDoubleCannotHoldIsRefusedByItsCause) {
  // A caller may clamp just inside the range.
  EXPECT_NEAR(std::abs(eq::lowpass(std::nextafter(rate / 2, 0), 0.7, rate).response(1000, rate)), 1, 1e-9);
  EXPECT_NEAR(std::abs(eq::lowpass(1e-3, 0.7, rate).response(0, rate)), 1, 0.02);
  EXPECT_REFUSED(eq::q_from_bandwidth(1, 23999, rate), "does not fit around 23999 Hz");
  EXPECT_REFUSED(butterworth(4, bandpass(1000, 23999.99999), rate), "edges at 1000 and 23999.99999 Hz");
  EXPECT_REFUSED(butterworth_order({lowpass(1000), lowpass(1001), 1, 70}, rate), "widen the transition");
  EXPECT_REFUSED(Matrix<double>(std::size_t{1} << 32U, std::size_t{1} << 32U), "too large");
}

}  // namespace
}  // namespace gyre::support
