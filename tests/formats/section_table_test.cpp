#include "formats/reading.hpp"

namespace gyre::support {
namespace {

TEST(SectionTable, EverySpellingGivesTheSameFilter) {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  expect_two_sections(
      {"sep=;\nb0;b1;b2;a0;a1;a2\n0,5;1;0,5;1;-0,25;0,125\n;;;;;\n1;-1;0;1;-0,75;0;;\n",
       "0,5 1 0,5 1 -0,25 0,125\n1 -1 0 1 -0,75 0\n",
       "\"0,5\",1,\"0,5\",1,\"-0,25\",\"0,125\"\n\"1\",\"-1\",\"0\",\"1\",\"-0,75\",\"0\"\n",
       "name,a0,a1,a2,b0,b1,b2\nlow,1,-0.25,0.125,0.5,1,0.5\nhigh,1,-0.75,0,1,-1,0\n",
       ",0,1,2,3,4,5\n0,0.5,1,0.5,1,-0.25,0.125\n1,1,-1,0,1,-0.75,0\n",
       "[[0.5,1,0.5,1,-0.25,0.125],[1,-1,0,1,-0.75,0]]",
       "{\n \"sos\": [\n [\n0.5,\n1,\n0.5,\n1,\n-0.25,\n0.125\n],\n [1, -1, 0, 1, -0.75, 0]\n ]\n}",
       "array([[ 0.5 ,  1.  ,  0.5 ,\n  1. , -0.25,  0.125],\n  [ 1. , -1. , 0. , 1. , -0.75,\n 0. ]], "
       "dtype=float32)",
       "[[ 0.5 1. 0.5 1.\n -0.25 0.125]\n [ 1. -1. 0. 1. -0.75 0. ]]",
       "sos = [0.5 1 0.5 1 -0.25 0.125; 1 -1 0 1 -0.75 0];"});
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(SectionTable, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"1 0 0 1 0 0\n\n1 0 0 1 0\n", "line 3: found 5 numbers"},
                   {"1 2 l 1 0 0\n1 0 0 1 0 0", "line 1: \"l\" is not a finite number"},
                   {"1 0 0 1 0 0\nthe rest is lost", "line 2: \"the\""},
                   {"1,0,#N/A,1,0,0\n1,0,0,1,0,0", "line 1: \"#N/A\""},
                   {"1,0,0,1,0,0\n#DIV/0!,0,0,1,0,0", "line 2: \"#DIV/0!\""},
                   {"#####;0;0;1;0;0\n1;0;0;1;0;0", "line 1: \"#####\""},
                   {"1 0 0 1 nan 0", "line 1: \"nan\""},
                   {"0,5,1,0,5,1,-0,25,0,125", "separate them with semicolons"},
                   {"0,5;1.000;0;1;0;0", "another decimal mark"},
                   {"gain = 0.5\n1 0 0 1 0 0", "line 1: \"gain = 0.5\" looks like a gain"},
                   {"b0,b1,b2,a0,a1,a2,gain\n1,0,0,1,0,0,2", "the column \"gain\""},
                   {"1.0e-03 *\n1 0 0 1 0 0", "line 1: \"1.0e-03 *\" is a common factor"},
                   {"sos = 2 * [1 0 0 1 0 0]", "before the bracket"},
                   {"[[1, 0, 0, 1, 0, 0]] * 2", "follows the closing bracket"},
                   {"[[1, 0, 0, 1, 0, 0],\n[1, 0, 0, 1, 0, 0.2", "never closed"},
                   {"1 0 0 1 0 0\n1 0 0 1 -2.5 1", "line 2: the section is unstable"}});
}

TEST(SectionTable, AGainNamedGMultiplies) {
  const std::string rows = "1 2 1 1 -0.25 0.125\n1 -1 0 1 -0.75 0\n";
  const std::string matrix = "[1 2 1 1 -0.25 0.125; 1 -1 0 1 -0.75 0]";
  const std::vector<std::string> spellings{
      "# name: sos\n# type: matrix\n# rows: 2\n# columns: 6\n" + rows +
          "\n\n# name: g\n# type: scalar\n0.5\n",
      "# name: g\n# type: scalar\n0.5\n\n# name: sos\n# type: matrix\n" + rows,
      "# name: sos  \n" + rows + "# name: g  \n\n0.5  \n",
      "sos =\n\n" + rows + "\ng = 0.5000\n",
      "g =\n\n  0.5\n" + rows,
      "SOS =\n" + rows + "G =\n0.25\n4\n0.5",
      "sos = " + matrix + "; g = 0.5;",
      "G = [0.25; 2; 1]; SOS = " + matrix + ";",
      "{\"sos\": [[1, 2, 1, 1, -0.25, 0.125], [1, -1, 0, 1, -0.75, 0]], \"g\": 0.5}"};
  expect_two_sections(spellings);
  for (const std::string& text : spellings) EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  EXPECT_EQ(parsed("G =\n" + rows), parsed(rows));
  EXPECT_EQ(parsed("g = " + matrix), parsed(rows));
  EXPECT_THAT(warnings_of("fc = 100\ng = 6\n" + rows), ElementsAre(HasSubstr("line 2: g multiplies")));
  expect_refusals(
      {{rows + "0.5", "line 3: found 1 numbers; a row has 6: b0 b1 b2 a0 a1 a2. If this is a gain"},
       {rows + "k = 0.5", "line 3: \"k = 0.5\" looks like a gain"},
       {rows + "g =", "line 3: g has no value"},
       {rows + "g = -6 dB", "not decibels"},
       {rows + "# name: g\n0.5\n# name: Fs\n48000", "line 5: \"Fs\""}});
}

TEST(SectionTable, RowsInBracesSayWhichSignsWereTaken) {
  const std::vector<std::string> spellings{
      "{0.5, 1, 0.5, 1, -0.25, 0.125},\n{1, -1, 0, 1, -0.75, 0},",
      "#include <math.h>\n#define N 2\n/* Two\n sections */\nstatic const float sos[N][6] = {\n"
      "  {0.5f, 1.f, 0.5f,\n   1.0f, -0.25f, 1.25e-1f}, /* low */\n  {1, -1, 0, 1, -0.75F, 0}  // "
      "high\n};\n#endif",
      "double sos[] =\n{\n  0.5, 1, 0.5, 1, -0.25, 0.125,\n  1, -1, 0, 1, -0.75, 0\n};",
      "{{1,2,1,1,-0.25,0.125},{1,-1,0,1,-0.75,0}};\ng = 0.5f;"};
  expect_two_sections(spellings, "the signs of a1 and a2");
  for (const std::string& text : spellings)
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("the denominator is a0 + a1/z + a2/z^2"))) << text;
  const std::string array = "float low[6] = {1, 0, 0, 1, 0, 0};\n";
  expect_refusals(
      {{"#define IIR_GAIN 0.2f\n" + array, "\"#define IIR_GAIN 0.2f\" looks like a gain"},
       {"const float outScale = 2;\n" + array, "looks like a gain"},
       {array + "float high[6] = {1, 0, 0, 1, 0, 0};", "line 2: \"float high[6] = \" follows the array"},
       {"{{1, 0, 0, 1, 0, 0},\n{1, 0, 0", "never closed"},
       {"{1, 0, B2, 1, 0, 0}", "\"B2\" is not a finite number"}});
}

TEST(SectionTable, HeadingsMayStandBetweenRows) {
  expect_two_sections({"Section 1:\n0.5 1 0.5 1 -0.25 0.125\n--- Stage 2 ---\n1 -1 0 1 -0.75 0"});
  EXPECT_REFUSED(parsed("1 0 0 1 0 0\nSection 2, gain 3\n1 0 0 1 0 0"),
                 "line 2: \"Section 2, gain 3\" looks like a gain");
}

TEST(SectionTable, FiveBareNumbersLeaveTheSignsOpen) {
  for (const char* text :
       {"0.2,0.4,0.2,0.4,-0.2", "0.2,0.4,0.2,0.4,-0.2\n1,2,1,0.5,-0.5", "b0,b1,b2,a1,a2\n1,2,1,0.5,-0.5",
        "float c[] = {\n0.2f, 0.4f, 0.2f, 0.4f, -0.2f,\n0.2f, 0.4f, 0.2f, 0.4f, -0.2f};"})
    EXPECT_REFUSED(parsed(text), "Five bare numbers leave the signs of a1 and a2 open") << text;
}

TEST(SectionTable, EmptyCellsKeepTheirPlacesUnderAHeader) {
  expect_two_sections(
      {",b0,b1,b2,a0,a1,a2,note\n0,0.5,1,0.5,1,-0.25,0.125,\n1,1,-1,0,1,-0.75,0,7",
       "\tb0\tb1\tb2\ta0\ta1\ta2\tnote\n0\t0.5\t1\t0.5\t1\t-0.25\t0.125\t\n1\t1\t-1\t0\t1\t-0.75\t0\t",
       "\tb0\tb1\tb2\ta0\ta1\ta2\n0.5\t1\t0.5\t1\t-0.25\t0.125\n\t1\t-1\t0\t1\t-0.75\t0",
       "name;b0;b1;b2;a0;a1;a2\nlow shelf left;0,5;1;0,5;1;-0,25;0,125\n;1;-1;0;1;-0,75;0",
       "b0,b1,b2,a0,a1,a2\n0,5;1;0,5;1;-0,25;0,125\n1 -1 0 1 -0,75 0",
       ",b0,b1,b2,a0,a1,a2,\n0.5,1,0.5,1,-0.25,0.125,\n1,-1,0,1,-0.75,0,",
       ",b0,b1,b2,a0,a1,a2,note,,\n0,0.5,1,0.5,1,-0.25,0.125,,,\n1,1,-1,0,1,-0.75,0,7,,"});
  expect_refusals({{",b0,b1,b2,a0,a1,a2,\n1,0.5,0.5,1,1,-0.5,,", "line 2: the cell under a2 is empty"},
                   {",b0,b1,b2,a0,a1,a2\n1,0.5,0.5,,1,-0.5,0", "line 2: the cell under b2 is empty"},
                   {",b0,b1,b2,a0,a1,a2\n1,0.5,0.5,1,1,-0.5,", "line 2: the cell under a2 is empty"}});
}

TEST(SectionTable, AFirstRowOfExpressionsIsNoTitle) {
  const std::string second = "\n1 -1 0 1 -0.75 0";
  expect_refusals({{"1/4 1/2 1/4 1 -1/2 1/4" + second, "line 1: \"1/4\" is a fraction"},
                   {"low 1/4 1/2 1/4 1 -1/2 1/4" + second, "line 1: \"low\" is not"},
                   {"b0 b1 b2 a0 a1 a2\nc 2*c c 1 0.5 p*p" + second, "line 2: \"c\" is not"},
                   {"sos = [\nc 2*c c 1 0.5 r*r" + second + "]", "line 2: \"c\" is not"}});
}

TEST(SectionTable, AColumnThatSelectsRowsGetsAWarning) {
  const auto table = [](const std::string& name, const std::string& first, const std::string& second) {
    return name + ",b0,b1,b2,a0,a1,a2\n" + first + ",1,2,1,1,0,0\n" + second + ",1,1,0,1,0,0";
  };
  for (const std::string& text :
       {table("Channel", "L", "R"), table("fs", "44100", "48000"), table("enabled", "False", "False")})
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("every row is put in series"))) << text;
  for (const std::string& text : {table("fs", "48000", "48000.0"), table("fs", "48000", ""),
                                  table("decay_rate", "1", "2"), table("section", "1", "2")})
    EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
}

TEST(SectionTable, SixFactorsMayStandAboveTheirMatrix) {
  const std::string row = "1 1 0 1 0 0\n";
  const Design design = parsed("G = [.5 .5 .5 .5 .5 .25];\nSOS = [" + row + row + row + row + row + "];");
  EXPECT_NEAR(design.response(0, rate).real(), 0.25, 1e-15);
}

TEST(SectionTable, MarksInARowsNameLoseNoRow) {
  const std::string header = "side,name,b0,b1,b2,a0,a1,a2,note\n";
  const auto named = [&](const std::string& name) {
    return header + "L," + name + ",1,2,1,1,0,0,x\nL,b,1,0,0,1,-0.5,0,x";
  };
  for (const std::string name : {"zeros #1", "Ch. #1", "1 kHz #1", "band # a", "C# 4", "wet %", "a // b"})
    EXPECT_EQ(parsed(named(name)).response(0, rate).real(), 8) << name;
  EXPECT_EQ(parsed(header + "# L,off,1,2,1,1,0,0,x\nL,b,1,0,0,1,-0.5,0,x").response(0, rate).real(), 2);
  EXPECT_EQ(
      parsed(header + "L,Ch. #1,1,2,1,1,0,0,x # old, tuned\nL,b,1,0,0,1,-0.5,0,x").response(0, rate).real(),
      8);
  const std::string quoted = R"(L,a,1,1,0,1,0,0,x
"""A"" side",b,1,1,0,1,0,0,x
L,c,1,1,0,1,0,0,"woofer 12""")";
  EXPECT_EQ(parsed(header + quoted).response(0, rate).real(), 8);
}

TEST(SectionTable, ARowThatPassesForATitleOrACommentGetsAWarning) {
  const std::string header = "name,b0,b1,b2,note,a0,a1,a2\n";
  const std::string live = "\nhigh,1,-1,0,x,1,-0.75,0";
  for (const std::string row : {"low,1,2,1,band #1,1,0,0", "low,2,,,,1,,"})
    EXPECT_THAT(warnings_of((header + row).append(live)), ElementsAre(HasSubstr("if it is a row, fill")))
        << row;
  for (const std::string row :
       {"#1,1,2,1,x,1,0,0", "#2a,1,2,1,x,1,0,0", "\"#low\",1,2,1,x,1,0,0", "\"#1\",1,2,1,x,1,0,0"})
    EXPECT_THAT(warnings_of((header + row).append(live)), ElementsAre(HasSubstr("taken as a comment")))
        << row;
  for (const std::string row : {"# 1,1,2,1,x,1,0,0", "#low,1,2,1,x,1,0,0", "fs,48000,,,,,,"})
    EXPECT_THAT(warnings_of((header + row).append(live)), IsEmpty()) << row;
}

TEST(SectionTable, ARowCutAtAMarkInItsNameGetsAWarning) {
  for (const char* text : {"name b0 b1 b2 a0 a1 a2\nlow 1 2 1 1 0 0\nStage #2 1 -1 0 1 -0.75 0",
                           "name,b_0,b_1,b_2,a_0,a_1,a_2\nlow,1,2,1,1,0,0\nStage #1,1,2,1,1,0,0",
                           ",0,1,2,3,4,5\nCh. #1,0.5,1,0.5,1,0,0\nhigh,1,2,1,1,0,0",
                           "name,b0,b1,b2,a0,a1,a2\nCh. #1,,1,0.5,1,0,0\nhigh,1,2,1,1,0,0",
                           "1 2 1 1 0 0\nStage #2 1 -1 0 1 -0.75 0"})
    EXPECT_THAT(warnings_of(text), ElementsAre(HasSubstr("the numbers after it as a comment"))) << text;
  const std::string rows = "\n0.5,1,0.5,1,-0.25,0.125,\n1,-1,0,1,-0.75,0\n";
  expect_two_sections({"Lowpass # 4th order, 1000 Hz, 48000 Hz, 0.5 dB, 60 dB" + rows});
  expect_two_sections({"float sos[] = { // 4 100 48000 0.5 60" + rows + "};"}, "the signs");
  EXPECT_THAT(warnings_of("Stage 1 # 100 to 200 Hz\n1 2 1 1 0 0 # was 1 2 1 1 0.5 0"), IsEmpty());
}

TEST(SectionTable, AnIndexIsNotSilentlyTakenForB0) {
  EXPECT_THAT(warnings_of("\tb0\tb1\tb2\ta0\ta1\ta2\n0\t1\t2\t1\t1\t0\t0\n1\t1\t2\t1\t1\t0.45\t"),
              ElementsAre(HasSubstr("line 3: this row has a cell less")));
  EXPECT_THAT(warnings_of(",b0,b1,b2,a0,a1,a2\n0,1,2,1,1,0.45\n1,1,2,1,1,0,0"),
              ElementsAre(HasSubstr("line 2: this row has a cell less")));
  EXPECT_THAT(warnings_of(",b0,b1,b2,a0,a1,a2\n0.0,1,2,1,1,0,0\n1.0,1,2,1,1,0.4"),
              ElementsAre(HasSubstr("line 3: this row has a cell less")));
  expect_two_sections({",b0,b1,b2,a0,a1,a2\n0,0.5,1,0.5,1,-0.25,0.125\n1,-1,0,1,-0.75,0"}, "a cell less");
  expect_refusals({{"#,b0,b1,b2,a0,a1,a2\n1,0.5,1,0.5,1,0,0\n2,1,-1,0,1,-0.75,0", "a header that has no #"}});
}

TEST(SectionTable, AnArrayMayStandInAScope) {
  const std::string array = "const float sos[2][6] = {\n{0.5,1,0.5,1,-0.25,0.125},\n{1,-1,0,1,-0.75,0}\n};\n";
  expect_two_sections(
      {"#ifdef __cplusplus\nextern \"C\" {\n#endif\n" + array + "#ifdef __cplusplus\n}\n#endif",
       "namespace a { inline namespace v1 {\n" + array + "}}",
       "namespace app::dsp\n{\nnamespace {\n" + array + "}\n} // namespace app::dsp"},
      "the signs");
  expect_refusals(
      {{"namespace low {\n" + array + "}\nnamespace high {\n" + array + "}", "follows the array"}});
}

TEST(SectionTable, TitlesAndNamesUnderAHeaderShiftNothing) {
  const std::string header = "b0,b1,b2,a0,a1,a2\n";
  const std::string first = "0.5,1,0.5,1,-0.25,0.125";
  const std::string second = "1,-1,0,1,-0.75,0";
  const std::string rows = first + "\n" + second;
  expect_two_sections(
      {header + "fs,48000,,,,\n" + rows, header + "Butterworth order 4 at 1000 Hz\n" + rows,
       header + "Section,1,,,,\n" + first + "\nSection,2,,,,\n" + second,
       "name," + header + "\"band #1 low\"," + first + "\nhigh," + second,
       "name," + header + "low[1]#a," + first + "\nhigh," + second,
       "name," + header + "band #1," + first + "\nband #2," + second,
       "name," + header + R"("""Air"" shelf",)" + first + "\n" + R"("woofer 12""",)" + second,
       R"("""Air"" EQ")" + ("\n" + first) + "\n" + R"("Section 2, woofer 12""")" + "\n" + second,
       "b0,b1,b2,a0,a1,a2,\"\"\n" + first + ",low\n" + second + ",high",
       "\"\"," + header + "\"1\"," + first + "\n\"2\"," + second,
       "\tb0\tb1\tb2\ta0\ta1\ta2\tWn\n0.5\t1\t0.5\t1\t-0.25\t0.125\t0.75\n1\t-1\t0\t1\t-0.75\t0\t0.5",
       "sos = [\nSection 1 of the lowpass\n" + first + "\n" + second + "\n]"});
}

}  // namespace
}  // namespace gyre::support
