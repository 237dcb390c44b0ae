#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(MiniDsp, EverySpellingGivesTheSameFilter) {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  expect_two_sections(
      {"My "
       "EQ\nbiquad1,\nb0=0.5,\nb1=1,\nb2=0.5,\na1=0.25,\na2=-0.125,\nbiquad2,\nb0=1,\nb1=-1,\nb2=0,\na1=0.75,"
       "\na2=0",
       "biquad1, b0=0,5, b1=1, b2=0,5, a1=0,25, a2=-0,125,\nbiquad 2,b0 = 1,b1=-1,b2=0,a1=0,75,a2=0"});
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(MiniDsp, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals(
      {{"biquad1,\nb0=1,\nb1=0,\nb2=0,\na1=0,", "line 1: this biquad has no a2"},
       {"b0=1\nb1=0\nb2=0\na1=0.5\na2=0\nbiquad2,b0=1,b1=0,b2=0,a1=0,a2=0", "signs of a1 and a2"},
       {"biquad1,b0=1,b1=0,b2=0,a0=1,a1=0.5,a2=0", "have no a0, so the signs of a1 and a2 are in doubt"}});
}

TEST(MiniDsp, AHeadingThatCouldBeATitleGetsAWarningOfTheSigns) {
  const std::string section = "\nb0 = 0.2\nb1 = 0.4\nb2 = 0.2\na1 = -0.4\na2 = 0.2";
  for (const std::string heading : {"Biquad 1", "Biquad1", "biquad 1,"})
    EXPECT_THAT(warnings_of(heading + section), ElementsAre(HasSubstr("taken as in miniDSP"))) << heading;
  EXPECT_THAT(warnings_of("biquad1," + section), IsEmpty());
  EXPECT_REFUSED(parsed("biquad1,\nb0=nan,\nb1=0"), "line 2: \"nan\" is not");
}

}  // namespace
}  // namespace gyre::support
