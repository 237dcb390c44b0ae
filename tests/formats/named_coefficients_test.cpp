#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(NamedCoefficients, AreSubtractedAndSaySo) {
  const std::vector<std::string> spellings{
      "b0=0.5; b1=1; b2=0.5; a1=-0.25; a2=0.125\nb0=1; b1=-1; b2=0; a1=-0.75; a2=0",
      "Section 1:\na0 = 2\na1 = -0.5\na2 = 0.25\nb0 = 1\nb1 = 2\nb2 = 1\nSection "
      "2:\nb0=1,b1=-1,b2=0,a1=-0.75,a2=0",
      "const float b0 = 0.5f, b1 = 1.f; float b2 = 0.5f;\ndouble a1 = -0.25, a2 = 0.125;\nb0=1 b1=-1 b2=0 "
      "a0=1 a1=-0.75 a2=0"};
  expect_two_sections(spellings, "the signs of a1 and a2");
  for (const std::string& text : spellings)
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("signs of a1 and a2 are taken as in SciPy and SoX")))
        << text;
}

TEST(NamedCoefficients, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"b0=1\nb1=0\nb2=0\na1=1.8\na2=-0.9",
                    "line 1: this section is stable only if the signs of a1 and a2 are miniDSP's"},
                   {"b0=1; b1=0; b2=0; a1=0\nb0=1; b1=0; b2=0; a1=0; a2=0", "line 1: this biquad has no a2"},
                   {"b0=1; b1=0; b2=0; a1=0; a2=0; Gain=2", "\"Gain=2\" is not expected"},
                   {"b0=1; b1=0; b2=0; a1=0; a2=0\nb3=1", "line 2: \"b3=1\""}});
}

}  // namespace
}  // namespace gyre::support
