#include "base/checks.hpp"
#include "formats/reading.hpp"

namespace gyre::support {
namespace {

const std::string one_row = "1 2 1 1 -0.4 0.2\n";
const std::string one_array = "float sos[1][6] = {{1, 2, 1, 1, -0.4, 0.2}};";

TEST(Names, AGainIsNeverDroppedInSilence) {
  for (const std::string gain : {"g1 = 0.2;", "G_lp = 0.2", "sos_gain = 0.2", "scale_factor = 0.2",
                                 "ScaleValues = [0.2];", "Gain factor: 0.2", "Scale factor: 0.2",
                                 "Overall gain of the filter: 0.2", "static const float g = 0.2f;"}) {
    for (const std::string& data : {one_row, one_array, std::string("b: 1 2\na: 1")})
      EXPECT_REFUSED(parsed(detail::join(gain, "\n", data)), "looks like a gain") << gain << data;
  }
  EXPECT_REFUSED(parsed("#define G 0.2f\n" + one_array), "line 1: \"#define G 0.2f\" looks like a gain");
  const std::string sos = R"("sos": [[1,2,1,1,-0.4,0.2]]})";
  EXPECT_EQ(parsed(R"({"fs": 48000, "g": 0.2, )" + sos), parsed(one_row + "g = 0.2"));
  for (const std::string& text :
       {R"({"fc": 100, "q": 2, "g": 6, )" + sos, "Peaking EQ: fc=100, Q=2, gain=6\n" + one_row}) {
    EXPECT_EQ(parsed(text), parsed(one_row)) << text;
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("is not applied"))) << text;
  }
}

TEST(Names, TitlesThatOnlyDescribeAreSkipped) {
  for (const std::string title :
       {"Peak at 1 kHz, gain 6 dB", "G: 2nd order", "gain_db = 6", "Peak gain 6dB Q 2",
        "Unity gain low-pass, order 4", "K-weighting stage 1", "Parallel EQ band",
        "Columns, in order: b0 b1 b2 a0 a1 a2", "b0 b1 b2 1 a1 a2", "# b0 b1 b2 a0 a1 a2",
        "Columns 1 through 6", "y = b0 x + b1 x1 + b2 x2 - a1 y1 - a2 y2"}) {
    EXPECT_EQ(parsed(detail::join(title, "\n", one_row)), parsed(one_row)) << title;
    EXPECT_THAT(warnings_of(detail::join(title, "\n", one_row)), IsEmpty()) << title;
  }
}

TEST(Names, OtherColumnsAreNoTitle) {
  for (const std::string header : {"b0,b1,b2,a1,a2,gain", "section,b0,b1,b2,a1,a2", ",b0,b1,b2,a1,a2",
                                   "[a0, a1, a2, b0, b1, b2]", "b0 b1 b2 a0 -a1 -a2"})
    EXPECT_REFUSED(parsed(detail::join(header, "\n", one_row)), "is no header that can be followed")
        << header;
  EXPECT_REFUSED(parsed("b0,b1,b2,a0,a1,a2,gain_db\n1,0,0,1,0,0,6"), "the column \"gain_db\"");
  EXPECT_THAT(warnings_of("# a0 a1 a2 b0 b1 b2\n" + one_row),
              ElementsAre(HasSubstr("line 1: this comment names other columns")));
}

TEST(Names, WhatMayNotBeInSeriesGetsAWarning) {
  for (const char* text : {"{\"left\": [[1,1,0,1,0,0]],\n\"right\": [[1,2,0,1,0,0]]}",
                           "sos_lp = [1 1 0 1 0 0]\nsos_hp = [1 2 0 1 0 0]"})
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("line 2: the matrix under"))) << text;
  EXPECT_THAT(warnings_of("stage1 = [1 1 0 1 0 0]\nstage2 = [1 2 0 1 0 0]"), IsEmpty());
  for (const std::string& parts :
       {one_row + one_row, std::string("Section 1:\nb: 1\na: 1 0.5\nSection 2:\nb: 1\na: 1 0.2")})
    EXPECT_THAT(warnings_of("Parallel form\n" + parts),
                ElementsAre(HasSubstr("parallel sections are not read")));
}

TEST(Names, BranchesOfCAreRefused) {
  const std::string row = "{1, 2, 1, 1, -0.4, 0.2},\n";
  expect_refusals(
      {{"float s[][6] = {\n#if FAST\n" + row + "#else\n" + row + "#endif\n};",
        "line 2: \"#if FAST\" chooses"},
       {"{\n# if FAST\n" + row + "#  else\n" + row + "# endif\n};", "line 4: \"#  else\" chooses"},
       {"#if 0\n" + row + "#endif\n" + row, "line 3: \"#endif\" chooses"},
       {"#ifdef X\nb0=1; b1=0; b2=0; a1=0; a2=0;\n#else\nb0=2; b1=0; b2=0; a1=0; a2=0;\n#endif",
        "line 3: \"#else\" chooses"}});
  EXPECT_EQ(parsed("#ifndef H\n#define H\n#include <a.h>\n" + one_array + "\n#endif"), parsed(one_row));
  EXPECT_EQ(parsed("#ifdef D\n#define T double\n#else\n#define T float\n#endif\n" + one_array),
            parsed(one_row));
}

TEST(Names, BranchesThatChooseNoCoefficientsAreRead) {
  const std::string rows = "0.5,1,0.5,1,-0.25,0.125,\n1,-1,0,1,-0.75,0\n};\n";
  const std::string array = "const double sos[] = {\n" + rows;
  expect_two_sections({"#ifndef H\n#define H\n" + array + "#else\n#error twice\n#endif",
                       "#ifdef __cplusplus\nconstexpr int n = 2;\n#else\nconst int n = 2;\n#endif\n" + array,
                       "#if !defined(H)\n#define H\n" + array + "#endif",
                       "#ifdef D\ndouble a_weighting[12] {\n#else\nfloat a_weighting[12] {\n#endif\n" + rows,
                       "#ifdef DBL\nconst double sos[] = {\n#else\nconst float sos[] = {\n#endif\n" + rows},
                      "the signs");
  for (const std::string& live : {array, std::string("b0=1; b1=0; b2=0; a1=0.5; a2=0;\n")})
    EXPECT_THAT(warnings_of("#if FS == 48000\n" + live + "#else\n#error rate\n#endif"),
                testing::Contains(HasSubstr("line 1: \"#if FS == 48000\" is ignored")));
  expect_refusals(
      {{"1 2 1 1 0 0\n#if A\ng = 2\n#elif B\n#else\ng = 3\n#endif", "line 5: \"#else\" chooses"}});
}

TEST(Names, RefusalsNameTheCause) {
  expect_refusals({{"b =\n1.0e-03 *\n0.2 0.4\na =\n1 0.5", "line 2: \"1.0e-03 *\" is a common factor"},
                   {"b =\nColumns 1 through 3:\n1 2 1\nColumn 4:\n1\na = 1",
                    "line 2: \"Columns 1 through 3:\" shows that the rows were wrapped"},
                   {R"({"fs": 48000, "b": [1,2,1], "a":[1,-0.4,0.2]})", "\"fs\" is neither b nor a"},
                   {"0 1 2 3 4 5\n0 1 2 1 1 0 0", "the index of pandas"},
                   {"float b[] = {0.2,0.4,0.2};\nfloat a[] = {1,-0.4,0.2};",
                    "line 1: found no coefficients: the numbers in"},
                   {"b,0.2,0.4,0.2\na,1,-0.4,0.2", "line 1: found no coefficients: the numbers in"},
                   {"Fs=48000;minF=10;\n[h,w]=freqz([0.9 -1.8 0.9],[1 -1.8 0.8],sweepF,Fs);",
                    "line 2: found no coefficients: the numbers in"}});
}

}  // namespace
}  // namespace gyre::support
