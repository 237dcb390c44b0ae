#include <cmath>

#include "compare/simulator.hpp"
#include "compare/structures.hpp"
#include "support/testing.hpp"

namespace gyre::support {
namespace {

using enum RealizationKind;
using enum Arithmetic;

void expect_near_scipy(const Comparison& comparison, const std::string& name) {
  EXPECT_NEAR(comparison.at(biquad_tdf2, f32).snr_db,
              scipy_data("recordings.txt").at("float32_snr/" + name)[0], 6);
}

constexpr double diverges = -1000;

// A grid in the docs, but for its last row.
void expect_study(const Comparison& comparison, const std::array<std::array<double, 6>, 6>& table) {
  for (std::size_t k = 0; k < 36; ++k) {
    const ComparisonCell& cell = comparison.cells.at(k);
    const double stated = table[k / 6][k % 6];
    SCOPED_TRACE(testing::Message() << to_string(cell.realization) << " " << to_string(cell.precision));
    EXPECT_EQ(cell.diverged, stated == diverges);
    if (stated == diverges) continue;
    // Set-up in double moves the last places of the coefficients, which is what limits f64 and a direct form.
    const bool needs_width = cell.precision == f64 || cell.realization <= direct_form_2;
    EXPECT_GT(cell.snr_db, stated - (needs_width ? by_width(3, 32) : 3));
    // The best figures are those of the reference, which is better where long double is wider.
    if (stated < 260) {
      EXPECT_LT(cell.snr_db, stated + by_width(3, 6));
    }
  }
}

TEST(Compare, Elliptic6At240Hz) {
  const Comparison fair = compare(e6_at_240_hz(), rate);
  expect_study(fair, {{{89, diverges, diverges, diverges, diverges, diverges},
                       {89, diverges, diverges, diverges, diverges, 88},
                       {253, 65, 99, -1, 87, 4},
                       {252, 65, 96, -1, 86, -2},
                       {291, 102, 139, 41, 120, 57},
                       {296, 103, 141, 42, 127, 68}}});
  EXPECT_GT(fair.at(direct_form_2, f32).pole_radius, 1);
  for (const RealizationKind coupled : {coupled_cascade, coupled_parallel}) {
    EXPECT_LT(fair.at(coupled, f32).passband_error_db, 0.01);
    EXPECT_NEAR(fair.at(coupled, f32).stopband_floor_db, -80, 0.1);
    EXPECT_EQ(fair.at(coupled, q31).saturations, 0U);
  }
  EXPECT_GT(fair.at(coupled_parallel, q15).limit_cycle, 0);
  EXPECT_EQ(fair.at(coupled_parallel, f64).limit_cycle, 0);
  expect_near_scipy(fair, "e6");

  const Comparison unfair = compare(e6_at_240_hz(), rate, {.scale_cascades = false});
  EXPECT_GT(unfair.at(coupled_parallel, q15_state).snr_db, unfair.at(coupled_cascade, q15_state).snr_db + 10);
  EXPECT_NEAR(unfair.at(coupled_cascade, q15_state).snr_db, 51, 1);
  EXPECT_GE(fair.at(gyre, f32).snr_db, 128);
  EXPECT_GE(fair.at(gyre, f64).snr_db, by_width(303, 275));
  // At least halves the noise.
  EXPECT_GT(fair.at(coupled_cascade, q15_state).snr_db, unfair.at(coupled_cascade, q15_state).snr_db + 3);
}

TEST(Compare, Elliptic16At8Hz) {
  const Comparison comparison = compare(e16_at_8_hz(), rate);
  expect_study(comparison, {{{diverges, diverges, diverges, diverges, diverges, diverges},
                             {diverges, diverges, diverges, diverges, diverges, diverges},
                             {202, 1, 33, -24, 27, -65},
                             {197, 4, 23, diverges, 38, 0},
                             {262, 67, 111, diverges, 99, 6},
                             {265, 65, 109, diverges, 111, 47}}});
  // Which is the faster depends on the instruction set.
  const bool is_carried = Filter<float>(e16_at_8_hz(), 1).plan().stages.front().carried;
  EXPECT_GE(comparison.at(gyre, f32).snr_db, is_carried ? 127 : 151);
  EXPECT_GE(comparison.at(gyre, f64).snr_db, by_width(260, 245));
  EXPECT_TRUE(comparison.at(gyre, f32).ns_per_sample);
  EXPECT_FALSE(comparison.at(biquad_df1, f32).ns_per_sample);
}

TEST(Compare, FloatBiquadsAreAsGoodAsSciPys) {
  expect_near_scipy(compare(e8(), rate), "e8");
  expect_near_scipy(compare(e16(), rate), "e16");
}

TEST(Compare, EveryStructureIsTheSameFilter) {
  const std::vector<double> input = noise<double>(3000);
  const Design odd = chebyshev2(5, 40, highpass(6000), rate) * design_from_numbers({0, 0.25, 0, 1, 0.3, 0});
  for (const Design& design : {odd, Design(), design_from_numbers({0.1, 0.2, 0.1, 1, 0, -0.64})}) {
    for (const bool scale : {true, false}) {
      for (const ComparisonCell& cell :
           compare(design, rate, {.input = input, .scale_cascades = scale}).cells) {
        if (cell.precision != f64 && cell.precision != q31) continue;
        if (cell.realization == gyre && cell.precision == q31) continue;
        EXPECT_GT(cell.snr_db, cell.precision == f64 ? 220 : 140)
            << to_string(cell.realization) << " " << to_string(cell.precision) << cell.missing_reason;
      }
    }
  }
}

TEST(Compare, MeasuresAParallelFormThatCancels) {
  const Design design = butterworth(72, lowpass(1000), rate);
  std::vector<double> samples = noise<double>(1000);
  const std::vector<double> expected = reference(design, samples);
  detail::simulate(detail::build_netlist(design, coupled_parallel, true), f64)->run(samples, 1e9);
  // It runs, and what it gives is worse than silence.
  EXPECT_THAT(snr_db(expected, samples), testing::AllOf(testing::Gt(-200), testing::Lt(-1)));
}

TEST(Compare, AScaledCascadePeaksBetweenAHalfAndOne) {
  const std::vector<detail::Netlist::Sum> sums = detail::build_netlist(e8(), biquad_df1, true).sums;
  Design so_far;
  for (const detail::Netlist::Sum& sum : sums) {
    const auto c = [&](std::size_t k) { return static_cast<double>(sum.terms.at(k).coefficient); };
    so_far = so_far * design_from_numbers({c(0), c(1), c(2), 1, -c(3), -c(4)});
    double peak = 0;
    for (int hz = 0; hz < 1100; hz += 2) peak = worse(peak, std::abs(so_far.response(hz, rate)));
    EXPECT_THAT(peak, testing::AllOf(testing::Gt(0.5), testing::Lt(1.001)));
  }
}

TEST(Compare, AResponseThatOnlyFallsHasItsStopBand100DbDown) {
  const Comparison comparison =
      compare(butterworth(4, lowpass(1000), rate), rate, {.input = noise<double>(100)});
  EXPECT_EQ(comparison.cells.size(), 7U * 6U);
  EXPECT_NEAR(comparison.stopband_floor_db, -100, 0.1);
}

TEST(Compare, ARippleAtEitherEndIsInTheStopBand) {
  for (const Design& design :
       {elliptic(2, 1, 40, lowpass(1000), rate), chebyshev2(2, 40, highpass(1000), rate)})
    EXPECT_NEAR(compare(design, rate, {.input = noise<double>(100)}).stopband_floor_db, -40, 0.01);
}

TEST(Compare, TheImpulseDoesNotSaturate) {
  std::vector<double> quiet = noise<double>(3000);
  for (double& sample : quiet) sample /= 1000;
  for (const Design& design : {eq::high_shelf(1000, 12, 0.7, rate), butterworth(4, lowpass(1000), rate)}) {
    const Comparison comparison = compare(design, rate, {.input = quiet});
    for (const RealizationKind kind : {direct_form_2, biquad_df1, coupled_parallel})
      EXPECT_LT(comparison.at(kind, q31).passband_error_db, 0.05) << to_string(kind);
  }
  // No lower than it must be, or 16 bits would have little of it left.
  EXPECT_LT(
      compare(eq::peak(5000, 24, 1, rate), rate, {.input = quiet}).at(biquad_df1, q15).passband_error_db, 1);
}

TEST(Compare, SaysWhyACellIsMissingAndWhichIsCheapest) {
  std::vector<double> input = noise<double>(3000);
  for (double& sample : input) sample /= 2;
  const Design design = linkwitz_riley(4, lowpass(8000), rate);
  const Comparison comparison = compare(design, rate, {.input = input, .min_snr_db = 50});
  EXPECT_THAT(comparison.at(coupled_parallel, f64).missing_reason, testing::HasSubstr("repeated pole"));
  EXPECT_THAT(comparison.at(gyre, q15).missing_reason, testing::HasSubstr("only in f32 and f64"));
  EXPECT_EQ(comparison.at(biquad_tdf2, f32).multiplies_per_sample, 10);
  EXPECT_EQ(comparison.cells.at(comparison.cheapest.value_or(99)).precision, q15);
  EXPECT_FALSE(compare(design, rate, {.input = input, .min_snr_db = 400}).cheapest);
  EXPECT_GT(compare(eq::peak(5000, 20, 0.5, rate), rate, {.input = input}).at(biquad_df1, q31).saturations,
            0U);
  EXPECT_REFUSED(compare(design, rate, {.input = std::vector<double>(9)}), "nothing to compare");
  EXPECT_REFUSED(compare(design, rate, {.input = std::vector<double>{0, NAN}}), "frame 1");
}

// y = b x + a y[-1], in last places of the format.
std::vector<double> one_pole(Arithmetic precision, detail::Wide b, detail::Wide a,
                             std::vector<double> samples, std::uint64_t saturations) {
  const double one = precision == q15 ? 0x1p15 : 0x1p31;
  detail::Netlist netlist;
  netlist.output = netlist.add_signal(1);
  const std::size_t past = netlist.add_signal(1);
  netlist.sums = {{netlist.output, {{0, b}, {past, a}}}};
  netlist.delays = {{past, netlist.output}};
  const auto filter = detail::simulate(netlist, precision);
  for (double& sample : samples) sample /= one;
  filter->run(samples, 10);
  for (double& sample : samples) sample *= one;
  ComparisonCell cell;
  filter->describe(cell);
  EXPECT_EQ(cell.saturations, saturations);
  return samples;
}

TEST(FixedPoint, MatchesCasesWorkedOutExactly) {
  using testing::ElementsAre;
  // 5, 3.75, 3, 2.25 and 1.5 round to 5, 4, 3, 2 and 2, where it sticks. Below zero, -1.5 goes up to -1.
  EXPECT_THAT(one_pole(q15, 0.5, 0.75, {10, 0, 0, 0, 0, 0}, 0), ElementsAre(5, 4, 3, 2, 2, 2));
  EXPECT_THAT(one_pole(q31, 0.5, 0.75, {-10, 0, 0, 0, 0, 0}, 0), ElementsAre(-5, -4, -3, -2, -1, -1));
  // 1.3 needs a shift of 14, so it is 21299 / 16384: 20000 gives 25999.76, and 30000 overflows.
  EXPECT_THAT(one_pole(q15, 1.3_w, 0, {20000, 30000, -30000}, 2), ElementsAre(26000, 32767, -32768));
  // Beside 3, which needs a shift of 13, 0.0001 is 1 / 8192.
  EXPECT_THAT(one_pole(q15, 3, 0.0001_w, {10000, 0}, 0), ElementsAre(30000, 4));
  // The accumulator is wide: 1.5 * 32000 is out of range, but the sum is not.
  EXPECT_THAT(one_pole(q15, 1.5, -1, {20000, 32000}, 0), ElementsAre(30000, 18000));
  // 1 / 3 is 1431655765 / 2^32, so 2^31 - 1 gives 715827882.17.
  EXPECT_THAT(one_pole(q31, 1 / 3.0_w, 0, {2147483647}, 0), ElementsAre(715827882));
}

}  // namespace
}  // namespace gyre::support
