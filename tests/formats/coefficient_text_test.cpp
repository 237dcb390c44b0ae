#include <cmath>
#include <iomanip>
#include <sstream>

#include "support/testing.hpp"

namespace gyre::support {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Design parsed(std::string_view text) { return parse_coefficients(text, rate).design; }

void expect_same_filter(const Design& actual, const Design& expected, std::string_view text) {
  for (const double hz : {0.0, 90.0, 1000.0, 7000.0, 23000.0})
    EXPECT_LT(std::abs(actual.response(hz, rate) - expected.response(hz, rate)), 1e-9) << text;
}

std::string widened(std::string_view text, std::size_t unit_bytes, bool big_endian) {
  std::string bytes(text.size() * unit_bytes, '\0');
  for (std::size_t i = 0; i < text.size(); ++i)
    bytes[i * unit_bytes + (big_endian ? unit_bytes - 1 : 0)] = text[i];
  return bytes;
}

TEST(CoefficientText, PrintedSectionsReadBackBitForBit) {
  for (const NamedDesign& hard : hard_designs())
    EXPECT_EQ(parsed(format_sos(hard.design)), hard.design) << hard.name;
}

TEST(CoefficientText, EverySpellingGivesTheSameFilter) {
  const Design expected = design_from_numbers({0.5, 1, 0.5, 1, -0.25, 0.125, 1, -1, 0, 1, -0.75, 0});
  const std::string plain = "0.5 1 0.5 1 -0.25 0.125\n1 -1 0 1 -0.75 0\n";
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  const std::vector<std::string> spellings{
      plain,
      "\xEF\xBB\xBF" + plain,
      "\xFF\xFE" + widened(plain, 2, false),
      widened(plain, 2, true),
      std::string("\0\0\xFE\xFF", 4) + widened(plain, 4, true),
      "Filtre \xE0 8 p\xF4les [v2]\r\n\r\n# comment\r\n0.5\t1\t0.5\t1\t-0.25\t0.125 % "
      "why\r\n\t\t\r\n1\t-1\t0\t1\t-0.75\t0",
      "1,2,1,2,-0.5,0.25\r+1e0, \u22121, 0, 1, -7.5E-1, 0,\r",
      "sep=;\nb0;b1;b2;a0;a1;a2\n0,5;1;0,5;1;-0,25;0,125\n;;;;;\n1;-1;0;1;-0,75;0;;\n",
      "0,5 1 0,5 1 -0,25 0,125\n1 -1 0 1 -0,75 0\n",
      "\"0,5\",1,\"0,5\",1,\"-0,25\",\"0,125\"\n\"1\",\"-1\",\"0\",\"1\",\"-0,75\",\"0\"\n",
      "name,a0,a1,a2,b0,b1,b2\nlow,1,-0.25,0.125,0.5,1,0.5\nhigh,1,-0.75,0,1,-1,0\n",
      ",0,1,2,3,4,5\n0,0.5,1,0.5,1,-0.25,0.125\n1,1,-1,0,1,-0.75,0\n",
      "[[0.5,1,0.5,1,-0.25,0.125],[1,-1,0,1,-0.75,0]]",
      "{\n \"sos\": [\n [\n0.5,\n1,\n0.5,\n1,\n-0.25,\n0.125\n],\n [1, -1, 0, 1, -0.75, 0]\n ]\n}",
      "array([[ 0.5 ,  1.  ,  0.5 ,\n  1. , -0.25,  0.125],\n  [ 1. , -1. , 0. , 1. , -0.75,\n 0. ]], "
      "dtype=float32)",
      "[[ 0.5 1. 0.5 1.\n -0.25 0.125]\n [ 1. -1. 0. 1. -0.75 0. ]]",
      "sos = [0.5 1 0.5 1 -0.25 0.125; 1 -1 0 1 -0.75 0];",
      "Two in series\nb: 0.5 1 0.5\na: 1 -0.25 0.125\n\na = [1, -0.75];\nb = [1 -1]\n",
      "b: 0,5; 0,5; -0,5; -0,5\na: 1; -1; 0,3125; -0,09375\n",
      "{\"b\": [0.5,0.5,-0.5,-0.5], \"a\": [1,-1,\n0.3125,-0.09375]}",
      "b = np.array([0.5, 0.5, -0.5, -0.5])\na = [1 -1 ...\n 0.3125 -0.09375]",
      "% Generated\nSOS Matrix:\n1 2 1 1 -0.25 0.125\n1 -1 0 1 -0.75 0\n\nScale Values:\n0.25\n4\n0.5\n",
      "SOS Matrix:\n1 2 1 1 -0,25 0,125\n1 -1 0 1 -0,75 0\nScale Values:\n0,5\n",
      "Numerator:\n0.5\n0.5\n-0.5\n-0.5\n0\n\nDenominator:\n1\n-1\n0.3125\n-0.09375\n0\n",
      "---\nSection #1\n---\nNumerator:\n1\n2\n1\nDenominator:\n1\n-0.25\n0.125\nGain:\n0.5\nSection "
      "#2\nNumerator:\n1\n-1\nDenominator:\n1\n-0.75\nOutput Gain:\n1",
      "My "
      "EQ\nbiquad1,\nb0=0.5,\nb1=1,\nb2=0.5,\na1=0.25,\na2=-0.125,\nbiquad2,\nb0=1,\nb1=-1,\nb2=0,\na1=0.75,"
      "\na2=0",
      "biquad1, b0=0,5, b1=1, b2=0,5, a1=0,25, a2=-0,125,\nbiquad 2,b0 = 1,b1=-1,b2=0,a1=0,75,a2=0"};
  // NOLINTEND(bugprone-suspicious-missing-comma)
  for (const std::string& text : spellings) {
    Design design;
    EXPECT_EQ(refusal([&] { design = parsed(text); }), "(accepted)") << text;
    expect_same_filter(design, expected, text);
  }
}

TEST(CoefficientText, EqualizerFiltersAreTheCookbooks) {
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

TEST(CoefficientText, PreampsAddAndChannelsSelect) {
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

TEST(CoefficientText, WarnsOfUnreliableRoots) {
  const auto warnings = [](const Design& design) {
    const StateSpace canonical = canonical_form(design);
    std::ostringstream text;
    text << std::setprecision(17) << "b: 1\na: 1";
    for (std::size_t k = 0; k < canonical.states(); ++k) text << ' ' << -canonical.a()(0, k);
    return parse_coefficients(text.str()).warnings;
  };
  EXPECT_THAT(warnings(butterworth(8, lowpass(300), rate)), ElementsAre(HasSubstr("unreliable")));
  EXPECT_THAT(warnings(butterworth(8, lowpass(9000), rate)), ElementsAre());
}

TEST(CoefficientText, DoubtsAreRefusedWithTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "found no coefficients"},
      {std::string("RIFF\0\0\0\0WAVEfmt 12345678901234567890", 36), "not text"},
      {std::string(max_coefficient_text_bytes + 1, ' '), "limit of 1048576 bytes"},
      {"1 0 0 1 0 0\n\n1 0 0 1 0\n", "line 3: found 5 numbers"},
      {"1 2 l 1 0 0\n1 0 0 1 0 0", "line 1: \"l\" is not a finite number"},
      {"1 0 0 1 0 0\nthe rest is lost", "line 2: \"the\""},
      {"1,0,#N/A,1,0,0\n1,0,0,1,0,0", "line 1: \"#n/a\""},
      {"1,0,0,1,0,0\n#DIV/0!,0,0,1,0,0", "line 2: \"#div/0!\""},
      {"#####;0;0;1;0;0\n1;0;0;1;0;0", "line 1: \"#####\""},
      {"1 0 0 1 nan 0", "line 1: \"nan\""},
      {"0,5,1,0,5,1,-0,25,0,125", "separate them with semicolons"},
      {"0,5;1.000;0;1;0;0", "another decimal mark"},
      {"gain = 0.5\n1 0 0 1 0 0", "line 1: \"gain = 0.5\" looks like a gain"},
      {"b0,b1,b2,a0,a1,a2,gain\n1,0,0,1,0,0,2", "the column \"gain\""},
      {"1.0e-03 *\n1 0 0 1 0 0", "line 1: \"*\""},
      {"sos = 2 * [1 0 0 1 0 0]", "before the bracket"},
      {"[[1, 0, 0, 1, 0, 0]] * 2", "follows the closing bracket"},
      {"[[1, 0, 0, 1, 0, 0],\n[1, 0, 0, 1, 0, 0.2", "never closed"},
      {"1 0 0 1 0 0\n1 0 0 1 -2.5 1", "line 2: the section is unstable"},
      {"b: 0,5\na: 1", "one number or two"},
      {"b: 1 2\nb: 3\na: 1", "line 1: this list has no denominator"},
      {"b: 1\na: 1\nk: 3", "line 3: \"k\" is neither b nor a"},
      {"% Coefficient Format: Hexadecimal\nNumerator:\n4000000000000000", "export them in decimal"},
      {"biquad1,\nb0=1,\nb1=0,\nb2=0,\na1=0,", "line 1: this biquad has no a2"},
      {"b0=1\nb1=0\nb2=0\na1=0.5\na2=0", "signs of a1 and a2"},
      {"Preamp: -3 dB\nInclude: other.txt", "line 2: Include would change"},
      {"GraphicEQ: 20 0; 40 1", "GraphicEQ would change"},
      {"Preamp: 0 dB\nFliter 2: ON PK Fc 10 Hz Gain 1 dB Q 1", "line 2:"},
      {"Pre-amp: -6 dB\nFilter: ON LP Fc 10 Hz", "line 1:"},
      {"Filter: ON PK Fc 100 Hz Gain 3 dB", "needs Q"},
      {"Filter: ON PK Fc 100 Hz Gain 3 dB Q", "cut short"},
      {"Filter: ON PK Fc 30000 Hz Gain 3 dB Q 1", "line 1: the frequency is 30000 Hz"},
      {"Filter: ON XY Fc 100 Hz", "type \"xy\""},
      {"Preamp: 0 dB\nChannel: 0", "channel \"0\""}};
  for (const auto& each : cases) EXPECT_REFUSED(parsed(each.first), each.second);
  EXPECT_REFUSED(parse_coefficients("Filter: ON LP Fc 100 Hz"), "needs the sample rate");
  EXPECT_REFUSED(parsed(format_sos(butterworth(256, lowpass(100), rate)) + "1 1 0 1 0 0"),
                 "line 129: the design has 257 poles");
}

}  // namespace
}  // namespace gyre::support
