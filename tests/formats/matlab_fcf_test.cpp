#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(MatlabFcf, EverySpellingGivesTheSameFilter) {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  expect_two_sections(
      {"% Generated\nSOS Matrix:\n1 2 1 1 -0.25 0.125\n1 -1 0 1 -0.75 0\n\nScale Values:\n0.25\n4\n0.5\n",
       "SOS Matrix:\n1 2 1 1 -0,25 0,125\n1 -1 0 1 -0,75 0\nScale Values:\n0,5\n",
       "Numerator:\n0.5\n0.5\n-0.5\n-0.5\n0\n\nDenominator:\n1\n-1\n0.3125\n-0.09375\n0\n",
       "---\nSection #1\n---\nNumerator:\n1\n2\n1\nDenominator:\n1\n-0.25\n0.125\nGain:\n0.5\nSection "
       "#2\nNumerator:\n1\n-1\nDenominator:\n1\n-0.75\nOutput Gain:\n1"});
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(MatlabFcf, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"% Coefficient Format: Hexadecimal\nNumerator:\n4000000000000000",
                    "line 1: the format is said to be hexadecimal"},
                   {"SOS Matrix:\n1 2 1 1 0", "line 2: found 5 numbers"},
                   {"SOS Matrix:\n1 2 1 1 0 0\nOrder: 2", "line 3: \"Order: 2\" belongs to no SOS Matrix"},
                   {"\n/* Number format: binary */\n1 10 1 100 1 1", "line 2: the format is said"}});
  EXPECT_THAT(warnings_of("SOS Matrix:\n1 2 1 1 0 0\nScale Values:"),
              ElementsAre(HasSubstr("line 3: no value follows")));
}

}  // namespace
}  // namespace gyre::support
