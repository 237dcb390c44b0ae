#include <iomanip>
#include <sstream>

#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(Polynomials, EverySpellingGivesTheSameFilter) {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  expect_two_sections({"Two in series\nb: 0.5 1 0.5\na: 1 -0.25 0.125\n\na = [1, -0.75];\nb = [1 -1]\n",
                       "b: 0,5; 0,5; -0,5; -0,5\na: 1; -1; 0,3125; -0,09375\n",
                       "{\"b\": [0.5,0.5,-0.5,-0.5], \"a\": [1,-1,\n0.3125,-0.09375]}",
                       "b = np.array([0.5, 0.5, -0.5, -0.5])\na = [1 -1 ...\n 0.3125 -0.09375]"});
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(Polynomials, WarnsOfUnreliableRoots) {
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

TEST(Polynomials, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"b: 0,5\na: 1", "one number or two"},
                   {"b: 1 2\nb: 3\na: 1", "line 1: this list has no denominator"},
                   {"b: 1\na: 1\nk: 3", "line 3: \"k\" is neither b nor a"}});
}

TEST(Polynomials, PairsUnderTitlesAreInSeries) {
  const std::string first = "b: [0.5, 1, 0.5]\na: [1, -0.25, 0.125]\n";
  const std::string second = "b: [1, -1]\na: [1, -0.75]\n";
  const std::vector<std::string> spellings{
      "Section 1:\n" + first + "Section 2:\n" + second,
      "Stage 1:\n-------\n" + first + "\nStage 2 (high-pass)\n-------\n" + second,
      "Section 1: b = [0.5, 1, 0.5], a = [1, -0.25, 0.125]\nSection 2: b = [1, -1], a = [1, -0.75]"};
  expect_two_sections(spellings);
  for (const std::string& text : spellings) EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  EXPECT_THAT(warnings_of("Left:\n" + first + "Right:\n" + second),
              ElementsAre(HasSubstr("line 4: the pair under \"Right:\" is put in series")));
  expect_refusals({{"Section 1:\nb: 1 2\nSection 2:\na: 1", "line 2: this list has no denominator"},
                   {first + "Gain: 2\n" + second, "line 3: \"Gain\" is neither b nor a"},
                   {"b: 1\nNaN\na: 1", "line 2: \"NaN\""}});
}

TEST(Polynomials, OctaveSavesThemInEitherOrder) {
  expect_two_sections(
      {"# name: a\n# type: matrix\n 1 -1 0.3125 -0.09375\n\n# name: b\n# type: matrix\n 0.5 0.5 -0.5 -0.5"});
}

TEST(Polynomials, LongerNamesSayWhichIsWhich) {
  for (const char* text :
       {"Denominator: [1 -1.8 0.9]\nNumerator: [1 -1.85 1]", "a_notch = [1 -1.8 0.9]\nb_notch = [1 -1.85 1]",
        "den = 1 -1.8 0.9\nnum = 1 -1.85 1", "{\"den\": [1, -1.8, 0.9], \"num\": [1, -1.85, 1]}",
        "# name: den\n# type: matrix\n 1 -1.8 0.9\n# name: num\n# type: matrix\n 1 -1.85 1"})
    EXPECT_EQ(parsed(text), design_from_numbers({1, -1.85, 1, 1, -1.8, 0.9})) << text;
  EXPECT_THAT(warnings_of("b_lp = [1 1]\na_lp = [1 0.5]\nb_hp = [1 -1]\na_hp = [1 0.5]"),
              ElementsAre(HasSubstr("line 3: the pair under")));
  EXPECT_EQ(parsed("num = 2\nden = 2\n1 0 0 1 0 0"), Design());
  EXPECT_EQ(parsed("num_sections = 1\na_weighting = [1, 0, 0, 1, 0, 0]"), Design());
}

TEST(Polynomials, AListThatCannotBeReadIsNotSkipped) {
  expect_refusals(
      {{"b = [1/32 5/32 10/32 10/32 5/32 1/32]\na = [1 0 0.63 0.5 0.05 0]", "line 1: \"1/32\" is a fraction"},
       {"b: 0.2 O.4 0.2\na: 1 -0.4 0.2", "line 1: \"O.4\" is not"},
       {"b: 2,5E-01\na: 1 -0,75", "line 1: \"2,5E-01\" could be one number or two"},
       {"B = [0.2 0.4 0.2; 1 2 1];\nA = [1 -0.4 0.2];", "line 1: this list is a matrix"},
       {"{\"b\": [[1, 2],\n[1, 2]], \"a\": [[1, 0], [1, 0]]}", "line 2: this list is a matrix"}});
  expect_two_sections({"b = [0.5\n0.5;\n-0.5\n-0.5];\na = [1\n-1;\n0.3125;\n-0.09375]"});
  EXPECT_THAT(warnings_of("b = [1 2 1\n1 -2 1];\na = 1;"),
              ElementsAre(HasSubstr("line 2: the rows that end")));
  EXPECT_THAT(warnings_of("b = [1 2 1\n1 -2 1] ; a = [1]"), ElementsAre(HasSubstr("the rows that end")));
  expect_two_sections({"b = [0.5 0.5 ...\n-0.5 -0.5];\na = [1 -1\n0.3125 -0.09375]"});
  expect_two_sections({"B: 2nd try\nb = [0.5; 0.5; -0.5; -0.5];\na = [[1, -1, 0.3125, -0.09375]]"});
}

TEST(Polynomials, SixTapsAreNotTakenForASection) {
  for (const std::string name : {"Numerator:", "num ="})
    EXPECT_REFUSED(parsed(name + " [0.05 0.15 0.3 0.3 0.15 0.05]"), "has no denominator") << name;
  EXPECT_THAT(warnings_of("b_weighting = [1 2 1 1 0.5 0.25]"), IsEmpty());
  EXPECT_THAT(warnings_of("b_lp = [0.05 0.15 0.3 0.3 0.15 0.05]"),
              ElementsAre(HasSubstr("is read as a section")));
}

TEST(Polynomials, OctavesOrderOfSavingGetsAWarning) {
  EXPECT_THAT(warnings_of("# name: a1\n# type: matrix\n 1 -1.5 0.75\n# name: b1\n# type: matrix\n 1 -1.75 1"),
              ElementsAre(HasSubstr("names a before b")));
}

}  // namespace
}  // namespace gyre::support
