#include "formats/reading.hpp"

namespace gyre::support {
namespace {

// SciPy's butter(5, 100, fs=1000).
const std::string fifth_order_b =
    "0.001282581078960685,0.006412905394803425,0.01282581078960685,0.01282581078960685,0.006412905394803425,"
    "0.001282581078960685";
const std::string fifth_order_a =
    "1.0,-2.9754221097456828,3.8060181193204103,-2.5452528683304663,0.8811300754378365,-0.1254306221553556";

void expect_fifth_order_butterworth(const std::string& text) {
  for (const double hz : {0.0, 100.0, 300.0}) {
    const double ratio = std::tan(std::numbers::pi * hz / 1000) / std::tan(std::numbers::pi / 10);
    EXPECT_NEAR(std::abs(parsed(text).response(hz, 1000)), 1 / std::sqrt(1 + std::pow(ratio, 10)), 1e-11)
        << text;
  }
}

TEST(TwoRows, AreNumeratorAndDenominator) {
  const std::vector<std::string> spellings{
      "0.5,0.5,-0.5,-0.5\n1,-1,0.3125,-0.09375",
      "My filter\n0,5;0,5;-0,5;-0,5\n1;-1;0,3125;-0,09375",
      "[[0.5, 0.5, -0.5, -0.5], [1, -1, 0.3125, -0.09375]]",
      "[0.5 0.5 -0.5 -0.5] [ 1. -1. 0.3125 -0.09375]",
      "(array([ 0.5,  0.5, -0.5, -0.5]), array([ 1.     , -1.     ,  0.3125 ,\n       -0.09375]))",
      "(array([0.5, 0.5, -0.5, -0.5], dtype=float32),\n array([1., -1., 0.3125, -0.09375], dtype=float32))",
      "Out[3]: (array([0.5, 0.5, -0.5, -0.5]), array([1., -1., 0.3125, -0.09375]))",
      "([1, 1, -1, -1, 0], [2, -2, 0.625, -0.1875])"};
  expect_two_sections(spellings);
  for (const std::string& text : spellings) EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  EXPECT_EQ(parsed("(array([0.5]), array([ 1. , -0.5]))"), design_from_numbers({0.5, 0, 0, 1, -0.5, 0}));
}

TEST(TwoRows, OfSixAreNotGuessedInSilence) {
  const std::string rows = fifth_order_b + "\n" + fifth_order_a;
  expect_fifth_order_butterworth(rows);
  EXPECT_THAT(warnings_of(rows),
              ElementsAre(HasSubstr("read as the polynomials b and a of order 5, not as two sections")));

  const std::string tuple = "(array([" + fifth_order_b + "]),\n array([" + fifth_order_a + "]))";
  expect_fifth_order_butterworth(tuple);
  EXPECT_THAT(warnings_of(tuple), IsEmpty());

  const std::string unscaled = "1 2 1 2 -0.5 0.25\n1 -1 0 2 -1.5 0";
  EXPECT_EQ(parsed(unscaled), design_from_numbers({1, 2, 1, 2, -0.5, 0.25, 1, -1, 0, 2, -1.5, 0}));
  EXPECT_THAT(warnings_of(unscaled), ElementsAre(HasSubstr("read as two sections, not as the polynomials")));

  const std::string either = "1 2 3 4 0 0\n1 0 0 0.5 0 0";
  EXPECT_REFUSED(parsed(either), "could be two sections, or the polynomials b and a of order 5");
  for (const std::string& text : {"b0 b1 b2 a0 a1 a2\n" + either, "sos =\n" + either}) {
    EXPECT_EQ(parsed(text), design_from_numbers({1, 2, 3, 4, 0, 0, 1, 0, 0, 0.5, 0, 0}));
    EXPECT_THAT(warnings_of(text), IsEmpty());
  }
}

TEST(TwoRows, SectionsStaySections) {
  expect_two_sections({"(array([0.5, 1, 0.5, 1, -0.25, 0.125]),\n array([1, -1, 0, 1, -0.75, 0]))"});
  EXPECT_THAT(warnings_of("0.5 1 0.5 1 -0.25 0.125\n1 -1 0 1 -0.75 0"), IsEmpty());
  expect_refusals({{"0,0.1,0.2,0.1,1,-0.2,0.1\n1,0.1,0.2,0.1,1,-0.2,0.1", "line 1: found 7 numbers"},
                   {"0.2 0.4 0.2\n2 -0.4 0.2", "begin them with b: and a:"},
                   {"0.5,,0.5\n1,,0.25", "line 1: a cell is empty"},
                   {"0.2 0.4 0.2\n1 -0.4", "line 1: found 3 numbers"},
                   {"(array([-1., -1.]), array([0.5, 0.25]), 0.2)", "never as zeros, poles and a gain"},
                   {"(array([-1., -1.]), array([0.2+0.4j, 0.2-0.4j]))", "\"0.2+0.4j\" is complex"}});
}

TEST(TwoRows, OfFiveThatCouldBeBiquadsAreRefused) {
  const std::string low = "0.0675,0.1349,0.0675,1.143,-0.4128,\n";
  for (const std::string& text :
       {low + "1,0,0,0,0", low + "1,1,0,-0.5,0", "b0,b1,b2,a1,a2\n" + low + "1,0,0,0,0",
        "float c[10] = {\n" + low + "1,0,0,0,0};", std::string("0.5,-1,1,-1,0.5\n1,0,0,0,0")})
    EXPECT_REFUSED(parsed(text), "Five bare numbers") << text;
  EXPECT_EQ(parsed("1 4 6 4 1\n1 0 0.5 0 0.02"), parsed("b: 1 4 6 4 1\na: 1 0 0.5 0 0.02"));
}

TEST(TwoRows, AreNotGuessedIfTheyHaveNames) {
  expect_refusals({{"Wn = [0.1 0.2]\n[1 0.5]", "begin them with b: and a:"},
                   {"b,a\n0.2,1\n1,0.5", "begin them with b: and a:"}});
}

TEST(TwoRows, MayWrapAsNumPyPrintsThem) {
  expect_two_sections({"[0.5 0.5 -0.5\n -0.5] [ 1. -1. 0.3125 -0.09375]",
                       "[0.5 0.5 -0.5\n -0.5]\n[ 1. -1.\n 0.3125 -0.09375]"});
  EXPECT_EQ(parsed("[1 1 0 1 0 0\n1 2 0 1 0 0] [1 3 0 1 0 0]"),
            parsed("1 1 0 1 0 0\n1 2 0 1 0 0\n1 3 0 1 0 0"));
}

}  // namespace
}  // namespace gyre::support
