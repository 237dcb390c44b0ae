#include <cmath>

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
    windowed_sinc.push_back((n == 0 ? 0.25 : std::sin(n * M_PI / 4) / (n * M_PI)) *
                            (1 + std::cos(n * M_PI / 50)));
  const std::vector<std::pair<List, List>> cases{
      {{0, 0, 0, 2, 1}, {4, -1}},   {{1}, {1, -3, 3, -1}},     {{1, 4, 6, 4, 1, 0, 0}, {1, 0, 0, 0.5}},
      {{0, 1}, {1, 0.5, 0.2, 0.1}}, {noise<double>(129), {1}}, {windowed_sinc, {1}}};
  for (const auto& [b, a] : cases)
    EXPECT_GT(snr_db(impulse_response(b, a, 200), impulse_response(Design::from_ba(b, a), 200)), 200)
        << b.size();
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
  EXPECT_REFUSED(Design::from_ba(List{1}, List{1, 0, 0, -8}), "radius 2");
  EXPECT_REFUSED(butterworth(200, lowpass(100), rate) * butterworth(100, lowpass(100), rate), "300 poles");
  EXPECT_REFUSED(e8().response(100, 0), "sample rate is 0");
}

}  // namespace
}  // namespace gyre::support
