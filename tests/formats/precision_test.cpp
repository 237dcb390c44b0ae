#include <cstdio>

#include "formats/reading.hpp"

namespace gyre::support {
namespace {

std::string printed(const Design& design, const char* format) {
  std::string text;
  for (const Design::Row& row : design.sos()) {
    for (const double value : row) {
      std::array<char, 64> digits{};
      std::snprintf(digits.data(), digits.size(), format, value);
      text += std::string(digits.data()) + ' ';
    }
    text += '\n';
  }
  return text;
}

TEST(PrintedDigits, TooFewGetOneWarningInEveryFormat) {
  for (const char* text :
       {"0.99723,-1.9945,0.99723,1,-1.9944,0.99446", "0.00392 0.00783 0.00392 1 -1.82 0.831",
        "9.9723e-01 -1.9945e+00 9.9723e-01 1.0000e+00 -1.9944e+00 9.9446e-01",
        "0.000000 0.000001 0.000000 1.000000 -1.561018 0.641352",
        "SOS Matrix:\n1 2 1 1 -1.9944 0.99446\n1 2 1 1 -1.9979 0.99792",
        "SOS Matrix:\n1 2 1 1 -0.5 0.25\nScale Values:\n0.0000",
        "biquad1,b0=0.99723,b1=-1.9945,b2=0.99723,a1=1.9944,a2=-0.99446",
        "b: 0.99723 -1.9945 0.99723\na: 1 -1.9944 0.99446",
        "b: 0.0004 0.0017 0.0025 0.0017 0.0004\na: 1.0000 -3.1806 3.8612 -2.1122 0.4383",
        "Filter: ON IIR Order 2 Coefficients 0.99723 -1.9945 0.99723 1 -1.9944 0.99446"})
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("the printed digits do not pin the filter down")))
        << text;
  EXPECT_THAT(warnings_of("0.000000 0.000000 0.000000 1.000000 -1.975933 0.976103\n"
                          "1.000000 2.000000 1.000000 1.000000 -1.989861 0.990032"),
              ElementsAre(testing::AllOf(HasSubstr("line 1: the printed digits"), HasSubstr("silence"))));
}

TEST(PrintedDigits, ExactNumbersAndEnoughDigitsGetNone) {
  for (const char* text :
       {"1 0 0 1 0 0", "0 0 0 1 0 0", "0.5 0.5 0 1 -0.5 0", "0.2 0.4 0.2 1 -0.4 0.2", "1 -1 0 1 -0.995 0",
        "0.0001 0 0 1 -0.9999 0", "1 0 0 1 -1.8 0.81", "1 0 0 1 -1 0", "1 -1 0 1 -0.9990234375 0",
        "1.00 0.00 0.00 1.00 -0.50 0.00", "0.100 0.000 0.000 1.000 -0.900 0.000",
        "16 32 16 16384 -32000 15680", "0.292893 0.585786 0.292893 1.000000 0.000000 0.171573",
        "b: 0.333 0.334 0.333\na: 1", "0.00391613 0.00783225 0.00391613 1. -1.81534108 0.83100559"})
    EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  for (const NamedDesign& hard : hard_designs()) {
    EXPECT_THAT(warnings_of(format_sos(hard.design)), IsEmpty()) << hard.name;
    EXPECT_THAT(warnings_of(printed(hard.design, "%.18e")), IsEmpty()) << hard.name;
  }
}

// The design before it was printed is the judge.
TEST(PrintedDigits, NoResponseMovesByMuchWithoutAWord) {
  int quiet = 0;
  for (const double hz : {20.0, 70.0, 300.0, 1100.0, 5000.0, 23000.0}) {
    for (const Design& design :
         {butterworth(4, lowpass(hz), rate), butterworth(2, highpass(hz), rate), eq::peak(hz, -9, 8, rate)}) {
      for (const char* format : {"%.4f", "%.6f", "%.8f", "%.5g", "%.7g", "%.9g"}) {
        ParsedCoefficients file;
        const bool is_refused =
            refusal([&] { file = parse_coefficients(printed(design, format)); }) != "(accepted)";
        if (is_refused || !file.warnings.empty()) continue;
        ++quiet;
        for (const double at : {0.0, hz / 2, hz, 1.03 * hz})
          EXPECT_LT(std::abs(file.design.response(at, rate) - design.response(at, rate)), 0.02)
              << printed(design, format);
      }
    }
  }
  EXPECT_GT(quiet, 50);
}

TEST(PrintedDigits, OfAGainCountToo) {
  const std::string rows = format_sos(butterworth(2, lowpass(100), rate)) + "g = ";
  for (const char* gain : {"0.000016", "0.0015"})
    EXPECT_THAT(warnings_of(rows + gain), ElementsAre(HasSubstr("line 2: the printed digits"))) << gain;
  for (const char* gain : {"0.2", "0.125", "0.2000", "1.5552e-05", "3"})
    EXPECT_THAT(warnings_of(rows + gain), IsEmpty()) << gain;
}

}  // namespace
}  // namespace gyre::support
