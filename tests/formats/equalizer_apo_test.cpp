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
  expect_refusals(
      {{"Preamp: -3 dB\nInclude: other.txt", "line 2: Include would change"},
       {"Stage: post-mix", "Stage would change"},
       {"GraphicEQ: 20 0; 40 1", "GraphicEQ would change"},
       {"Preamp: 0 dB\nFliter 2: ON PK Fc 10 Hz Gain 1 dB Q 1", "1\" is not Preamp, Channel or Filter"},
       {"Pre-amp: -6 dB\nFilter: ON LP Fc 10 Hz", "line 1: \"Pre-amp: -6 dB\" is not Preamp"},
       {"Filter: ON PK Fc 100 Hz Gain 3 dB BW 1", "BW is followed by Oct"},
       {"Filter: ON LS Fc 20000 Hz Gain 12 dB Q 0.7", "half-gain point at 28411 Hz"},
       {"Filter: ON PK Fc 100 Hz Gain 3 dB", "needs Q"},
       {"Filter: ON PK Fc 100 Hz Gain 3 dB Q", "cut short"},
       {"Filter: ON PK Fc 30000 Hz Gain 3 dB Q 1", "line 1: the frequency is 30000 Hz"},
       {"Filter: ON XY Fc 100 Hz", "type \"XY\""},
       {"Preamp: 0 dB\nChannel: 0", "channel \"0\""}});
  EXPECT_REFUSED(parse_coefficients("Filter: ON LP Fc 100 Hz"), "needs the sample rate");
}

TEST(EqualizerApo, RewsTypesMatchTheirAnalogueForms) {
  using S = std::complex<double>;
  const auto poles = [](S s, double q) { return s * s + s / q + 1.0; };
  const auto on = [](const char* words) { return std::string("Filter  1: ON  ") + words; };
  expect_analogue(on("LP Q Fc 25.00 Hz Q 0.800"), 25, [&](S s) { return 1.0 / poles(s, 0.8); });
  expect_analogue(on("HP Q Fc 25.00 Hz Q 0.800"), 25, [&](S s) { return s * s / poles(s, 0.8); });
  expect_analogue(on("LP1 Fc 25.00 Hz"), 25, [](S s) { return 1.0 / (s + 1.0); });
  expect_analogue(on("HP1 Fc 25.00 Hz"), 25, [](S s) { return s / (s + 1.0); });
  expect_analogue(on("Notch Fc 60.00 Hz"), 60, [&](S s) { return (s * s + 1.0) / poles(s, 30); });
  expect_analogue(on("Notch Q Fc 60.00 Hz Q 8.00"), 60, [&](S s) { return (s * s + 1.0) / poles(s, 8); });
  expect_analogue(on("All pass Fc 90.00 Hz Q 0.800"), 90,
                  [&](S s) { return poles(-s, 0.8) / poles(s, 0.8); });

  const double root = std::pow(10, 4.0 / 80);
  const auto low_shelf = [&](S s) { return std::pow(root, 4) * poles(s / root, 0.8) / poles(s * root, 0.8); };
  for (const char* words : {"LS Q Fc 120.0 Hz Gain 4.00 dB Q 0.800", "LSQ Fc 120 Hz Gain 4.0 dB Q 0.8"})
    expect_analogue(on(words), 120, low_shelf);
  for (const char* words : {"HS Q Fc 120.0 Hz Gain 4.00 dB Q 0.800", "HSQ Fc 120 Hz Gain 4.0 dB Q 0.8"})
    expect_analogue(on(words), 120, [&](S s) { return low_shelf(1.0 / s); });

  const double ratio = std::tan(std::numbers::pi * 30 / rate) / std::tan(std::numbers::pi * 50 / rate);
  expect_analogue(on("L-T Fc 50.00 Hz Q 1.20 Fp 30 Qp 0.50"), 50,
                  [&](S s) { return poles(s, 1.2) / (s * s + s * ratio / 0.5 + ratio * ratio); });

  // With a number after it, the Q is a parameter, and Fc a corner.
  EXPECT_EQ(parsed(on("LS Q 0.8 Fc 120 Hz Gain 4 dB")), parsed(on("LS Fc 120 Hz Gain 4 dB Q 0.8")));
  expect_refusals({{on("LS Q Fc 120 Hz Gain 4 dB"), "needs Q"},
                   {on("HP1 Fc 25 Hz Q 2"), "first-order filter has no Q"},
                   {on("L-T Fc 50 Hz Q 1.2 Qp 0.5"), "needs Fp"},
                   {on("PK Fc 50 Hz Gain 1 dB Q 1 Fp 30"), "only L-T"},
                   {on("Low pass Fc 80 Hz BU4"), "type \"Low pass\" is not one of"}});
}

TEST(EqualizerApo, IirFiltersArePolynomialsAndNeedNoRate) {
  EXPECT_EQ(parse_coefficients("Filter: ON IIR Order 2 Coefficients 0.2 0.4 0.2 1 -0.4 0.2").design,
            design_from_numbers({0.2, 0.4, 0.2, 1, -0.4, 0.2}));
  expect_two_sections({"Filter 1: ON IIR Order 3 Coefficients 1 1 -1 -1 2 -2 0.625 -0.1875"});
  expect_refusals({{"Filter: ON IIR Order 2 Coefficients 1 0 0 1 0", "found 5 coefficients; order 2 has 6"},
                   {"Filter: ON IIR Coefficients 1 1", "IIR is followed by Order"},
                   {"Filter: ON IIR Order 1 Coefficients 1 0 1 -2", "line 1: the section is unstable"}});
}

TEST(EqualizerApo, FrequenciesAreReadAsTheyWereMeant) {
  const std::vector<std::pair<std::string, double>> cases{
      {"250H z", 250},   {"250 H z", 250},     {"1000.000 Hz", 1000}, {"12500,000 Hz", 12500},
      {"0.500 Hz", 0.5}, {"1.500e3 Hz", 1500}, {"1.5kHz", 1500}};
  for (const auto& [written, hz] : cases) {
    const std::string text = "Filter 1: ON PK Fc " + written + " Gain 3.000 dB Q 2.000";
    EXPECT_EQ(parsed(text), eq::peak(hz, 3, 2, rate)) << text;
    EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  }
  EXPECT_REFUSED(parsed("Filter: ON LP Fc 105.000 Hz"), "Fc 105.000 is read as 105000 Hz");
}

TEST(EqualizerApo, AShelfIgnoresItsBandwidthAndSaysSo) {
  for (const std::string shelf : {"LS Fc 100 Hz Gain 6 dB", "HSC Fc 100 Hz Gain 6 dB Q 0.5"}) {
    EXPECT_EQ(parsed("Filter: ON " + shelf + " BW Oct 2"), parsed("Filter: ON " + shelf));
    EXPECT_THAT(warnings_of("Filter: ON " + shelf + " BW Oct 2"),
                ElementsAre(HasSubstr("BW Oct is ignored")));
  }
}

TEST(EqualizerApo, OneDeviceGetsAWarningAndTwoAreRefused) {
  const std::string text = "Device: Microphone\nPreamp: -20 dB\nDevice: all\nPreamp: -20 dB\n";
  EXPECT_NEAR(parsed(text).response(0, rate).real(), 0.01, 1e-12);
  EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("line 1: Device \"Microphone\" is ignored")));
  EXPECT_REFUSED(parsed(text + "Device: Kopfhörer\nPreamp: 1 dB"),
                 "line 5: Device \"Kopfhörer\" is the second");
}

TEST(EqualizerApo, ASlipInTheFirstLineIsNoTitle) {
  const std::string filter = "\nFilter 2: ON PK Fc 100 Hz Gain 3 dB Q 1\n";
  for (const char* slip : {"Preamp -6 dB", "Preamp = -6dB", "Channel L", "Delay 5 ms", "Include other.txt",
                           "Filter 1 ON IIR Order 1 Coefficients 1 1 1 0.5"})
    EXPECT_REFUSED(parsed(slip + filter), "\" is not Preamp, Channel or Filter") << slip;
  for (const char* title :
       {"Preamp settings for HD 650", "Channel strip", "Filter on axis", "Notes: bass /* test"})
    EXPECT_EQ(parsed(title + filter + "# */"), eq::peak(100, 3, 1, rate)) << title;
}

TEST(EqualizerApo, FpGroupsThousandsAsFcDoes) {
  const std::string text = "Filter: ON L-T Fc 1.200 Hz Q 0.7 Fp 1.000 Hz Qp 0.5";
  expect_same_filter(parsed("Filter: ON L-T Fc 50.00 Hz Q 0.7 Fp 20.000 Hz Qp 0.5"),
                     parsed("Filter: ON L-T Fc 50 Hz Q 0.7 Fp 20 Hz Qp 0.5"), "Fp alone");
  expect_same_filter(parsed(text), parsed("Filter: ON L-T Fc 1200 Hz Q 0.7 Fp 1000 Hz Qp 0.5"), text);
  EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("Fp 1.000 is read as 1000 Hz")));
}

}  // namespace
}  // namespace gyre::support
