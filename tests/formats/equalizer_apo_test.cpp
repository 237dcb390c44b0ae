#include <cmath>

#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(EqualizerApo, FiltersAreTheCookbooks) {
  const double flat = std::sqrt(0.5);
  const std::vector<std::pair<std::string, Design>> cases{
      {"PK Fc 105 Hz Gain 6.4 dB Q 0.70", eq::peak(105, 6.4, 0.7, rate)},
      {"PEQ  Fc 1\240276 Hz Gain -5,5 dB BW Oct 0,125",
       eq::peak(1276, -5.5, eq::q_from_bandwidth(0.125, 1276, rate), rate)},
      {"Modal Fc 91,4 Hz Gain 3 dB Q 5.41 T60 target 100 ms", eq::peak(91.4, 3, 5.41, rate)},
      {"LP Fc 8.000 Hz", eq::lowpass(8000, flat, rate)},
      {"HPQ Fc 1,234.5Hz Q 2", eq::highpass(1234.5, 2, rate)},
      {"BP Fc 1.250 kHz", eq::bandpass(1250, flat, rate)},
      {"NO Fc 90 Hz", eq::notch(90, 30, rate)},
      {"AP Fc 900 Hz Q 3", eq::allpass(900, 3, rate)},
      {"LSC Fc 105 Hz Gain 6 dB Q 0.7", eq::low_shelf(105, 6, 0.7, rate)},
      {"HSC 6 dB Fc 5000 Hz Gain -4 dB", eq::high_shelf(5000, -4, eq::q_from_slope(0.5, -4), rate)},
      {"LS Fc 300 Hz Gain 5 dB", eq::low_shelf(300, 5, eq::q_from_slope(0.9, 5), rate)},
      {"LS 6dB Fc 50 Hz Gain 8 dB", eq::low_shelf(50 * std::pow(10, 0.2), 8, eq::q_from_slope(0.5, 8), rate)},
      {"HS Fc 9000 Hz Gain -8 dB Q 0.70710678118654752",
       eq::high_shelf(9000 / std::pow(10, 0.1), -8, flat, rate)},
      {"None", Design()}};
  for (const auto& [words, expected] : cases) {
    expect_same_filter(
        parsed("Filter Settings file\nDated: 24.sep.2012 11:40:37\nNotes:x\n\nFilter  1: ON  " + words +
               "\nFilter: OFF PK Fc 1 Hz\n"),
        expected, words);
  }
  EXPECT_THAT(parse_coefficients("Filter: ON LP Fc 8.000 Hz", rate).warnings,
              ElementsAre(HasSubstr("line 1: Fc 8.000 is read as 8000 Hz")));
}

TEST(EqualizerApo, PreampsAddAndChannelsSelect) {
  const ParsedCoefficients file = parse_coefficients(
      "Preamp: -6 dB\nChannel: L 4\nPreamp: 26dB\nChannel: all\nPreamp: -14,0 dB\nChannel: R\nFilter: ON NO "
      "Fc 90 Hz",
      rate);
  EXPECT_NEAR(file.for_channel(0).response(0, rate).real(), std::pow(10, 0.3), 1e-12);
  EXPECT_EQ(file.for_channel(3), file.for_channel(0));
  EXPECT_NEAR(file.for_channel(2).response(0, rate).real(), 0.1, 1e-12);
  EXPECT_NEAR(file.for_channel(1).response(0, rate).real(), 0.1, 1e-9);
  EXPECT_NEAR(std::abs(file.for_channel(1).response(90, rate)), 0, 1e-8);
}

TEST(EqualizerApo, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"Preamp: -3 dB\nInclude: other.txt", "line 2: Include would change"},
                   {"GraphicEQ: 20 0; 40 1", "GraphicEQ would change"},
                   {"Preamp: 0 dB\nFliter 2: ON PK Fc 10 Hz Gain 1 dB Q 1", "line 2:"},
                   {"Pre-amp: -6 dB\nFilter: ON LP Fc 10 Hz", "line 1:"},
                   {"Filter: ON PK Fc 100 Hz Gain 3 dB", "needs Q"},
                   {"Filter: ON PK Fc 100 Hz Gain 3 dB Q", "cut short"},
                   {"Filter: ON PK Fc 30000 Hz Gain 3 dB Q 1", "line 1: the frequency is 30000 Hz"},
                   {"Filter: ON XY Fc 100 Hz", "type \"xy\""},
                   {"Preamp: 0 dB\nChannel: 0", "channel \"0\""}});
  EXPECT_REFUSED(parse_coefficients("Filter: ON LP Fc 100 Hz"), "needs the sample rate");
}

}  // namespace
}  // namespace gyre::support
