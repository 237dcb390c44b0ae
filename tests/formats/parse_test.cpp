#include "formats/reading.hpp"

namespace gyre::support {
namespace {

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
  const std::string plain = "0.5 1 0.5 1 -0.25 0.125\n1 -1 0 1 -0.75 0\n";
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long ones are wrapped
  expect_two_sections({plain, "\xEF\xBB\xBF" + plain, "\xFF\xFE" + widened(plain, 2, false),
                       widened(plain, 2, true), std::string("\0\0\xFE\xFF", 4) + widened(plain, 4, true),
                       "Filtre \xE0 8 p\xF4les [v2]\r\n\r\n# comment\r\n0.5\t1\t0.5\t1\t-0.25\t0.125 % "
                       "why\r\n\t\t\r\n1\t-1\t0\t1\t-0.75\t0",
                       "1,2,1,2,-0.5,0.25\r+1e0, \u22121, 0, 1, -7.5E-1, 0,\r"},
                      "are read as two sections");
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(CoefficientText, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals({{"", "found no coefficients"},
                   {std::string("RIFF\0\0\0\0WAVEfmt 12345678901234567890", 36), "not text"},
                   {std::string(max_coefficient_text_bytes + 1, ' '), "limit of 1048576 bytes"}});
  EXPECT_REFUSED(parsed(format_sos(butterworth(256, lowpass(100), rate)) + "1 1 0 1 0 0"),
                 "line 129: the design has 257 poles");
}

TEST(CoefficientText, RefusalsQuoteTheTextAsItWasTyped) {
  const std::string row = "1 0 0 1 0 0\n";
  expect_refusals({{row + "Größe 0 0 1 0 0", "line 2: \"Größe\" is not"},
                   {row + "Caf\xE9", "\"Café\""},
                   {"[[1, 0, 0, 1, 0, 0],\n[1, 0,\n 系数, 1, 0, 0]]", "\"系数\""},
                   {"b: [1, Ноль]\na: [1, 2]", "\"Ноль\""},
                   {"b: [1, 2]\na: [1, Один]", "\"Один\""},
                   {"Preamp: 0 dB\nФильтр 1: ВКЛ", "\"Фильтр 1: ВКЛ\""},
                   {"Preamp: 0 dB\nChannel: Лев Пра", "channel \"Лев\""},
                   {"Filter: ON Glocke Fc 10 Hz", "type \"Glocke\""},
                   {"biquad1,\nb0=Één,", "\"Één\""},
                   {"SOS Matrix:\n" + row + "Échelle: 2", "\"Échelle: 2\""},
                   {row + "1 \u22120.5\u00B5 0 1 0 0", "\"\u22120.5\u00B5\""},
                   {"\xFF\xFE" + widened(row, 2, false) + "\x3C\xD8\xB5\xDF", "\"\U0001F3B5\""},
                   {row + "\x1B"
                          "c\x07\xE2\x80\xAEx\xC2\x9B",
                    R"("\x1Bc\x07\u202Ex\x9B")"},
                   {row + std::string(39, 'X') + "ééé", std::string(39, 'X') + "é...\""}});
}

TEST(CoefficientText, CommentsMayBeInAnyScriptButBadCellsAreNotComments) {
  EXPECT_EQ(parsed("1 0 0 1 0 0 #低通\n#滤波器\n/* 2 0 0\n1 0 0 */"), Design());
  EXPECT_EQ(parsed("G:\\filters\\low.txt, from data/*.wav\n1 0 0 1 0 0 # */"), Design());
  EXPECT_REFUSED(parsed("1;0;0;1;0;0\n#Н/Д;0;0;1;0;0"), "\"#Н/Д\"");
}

TEST(CoefficientText, NamesCamillaDsp) {
  expect_refusals(
      {{"filters:\n  dip:\n    type: Biquad\n    parameters:\n      type: Peaking\n      gain: -4",
        "line 3: this is a CamillaDSP configuration, which is not read"},
       {"filters:\n  late:\n    type: Delay\n    parameters:\n      delay: 4", "CamillaDSP"}});
}

TEST(CoefficientText, TitlesAndCommentsThatResembleAFormatAreStillSkipped) {
  const std::string first = "0.5 1 0.5 1 -0.25 0.125\n";
  const std::string second = "1 -1 0 1 -0.75 0\n";
  const std::string rows = first + second;
  expect_two_sections({"[1] Smith (1999)\n" + rows, "([1] Smith)\n" + rows,
                       "{1, 2, 3, 4, 5} are the channels used here\n" + rows, "Biquad 1\n" + rows,
                       "Filter B:\n" + rows, "Device: Amp\n" + rows, rows + "#define gain later",
                       "# name: a\n" + first + "# name: b\n" + second, first + "# name: G\n" + second,
                       "```csv\n" + rows + "```"});
}

TEST(CoefficientText, DisabledCodeIsNotRead) {
  const std::string live = "b = [0.5 1 0.5]\na = [1 -0.25 0.125]\nb = [1 -1]\na = [1 -0.75]\n";
  const std::string old = "b = [3 1]\na = [1 0.5]\n";
  expect_two_sections({"%{\n" + old + "%}\n" + live, live + " #{\n%{\n" + old + "%}\n" + old + " #}",
                       "\"\"\"\n" + old + "\"\"\"\n" + live, live + "'''old:\n" + old + "'''",
                       "\"\"\"\n" + live + "\"\"\""});
  expect_two_sections({"# fs 48000\n\"\"\"\n" + live + "\"\"\"", "#{\n" + live + "#}",
                       "Order 4\n#ifndef F\n#define F\n#define GAIN 1.0\n" + live + "#endif"});
  expect_refusals({{"#if 0\n1 0 0 1 0 0\n#else\n2 0 0 1 0 0\n#endif", "line 3: \"#else\" chooses"},
                   {"#ifdef OLD\n" + old + "#else\n" + live + "#endif", "line 4: \"#else\" chooses"}});
  expect_two_sections({"'''Bob's lowpass.\n'''\n" + live + "'''\n" + old + "'''"});
  EXPECT_THAT(warnings_of("#if 0 // old\n" + old + "#endif\n" + live),
              ElementsAre(HasSubstr("line 1: \"#if 0 // old\" is ignored")));
  const std::string rest = "\n" + old + "# endif\n" + live;
  for (const std::string condition : {"#ifndef FS48", "# if 0", "#if!defined(X)"})
    EXPECT_THAT(warnings_of(("#ifdef __cplusplus\n#endif\n" + condition).append(rest)),
                ElementsAre(HasSubstr("line 3: \"" + condition + "\" is ignored")));
  expect_refusals({{"#ifndef A\n" + old + "#  else /* B */\n" + live + "#  endif", "chooses"}});
  expect_refusals({{"# if FS == 48000\n" + old + "# else\n" + live + "# endif", "\"# else\" chooses"}});
  const std::string after_opening = "\n\"\"\"\n" + live + "\"\"\"\n" + old + "\"\"\"";
  expect_two_sections({R"("""Woofer 8", in two.)" + after_opening, R"(r""")" + after_opening});
  expect_two_sections({"#ifdef DBL\n#define T double\n#else\n#define T float\n#endif\n" + live});
  for (const std::string gain : {"(1.0/8) /* all */\n", "(1.0 / 8)\n", "((float)0.5)\n"})
    EXPECT_THAT(warnings_of(("#define GAIN " + gain).append(live)), ElementsAre(HasSubstr("is not applied")));
  EXPECT_THAT(warnings_of("#define GAIN 0.2f\n1 0 0 1 0 0"),
              ElementsAre(HasSubstr("\"#define GAIN 0.2f\" is not applied")));
  EXPECT_NEAR(parsed("#{\nPreamp: -20 dB\n#}\nPreamp: -20 dB").response(0, rate).real(), 0.01, 1e-12);
}

TEST(CoefficientText, ACommentMayTouchTheEndOfCode) {
  expect_two_sections({"{{0.5,1,0.5,1,-0.25,0.125},// low\n{1,-1,0,1,-0.75,0}};//high"}, "the signs");
  expect_two_sections({"b = [0.5 0.5 -0.5 -0.5];%num\na = [1 -1 0.3125 -0.09375]%den"});
}

TEST(CoefficientText, APreampDoesNotHideCoefficients) {
  for (const std::string filter :
       {"biquad1,\nb0=0.2,\nb1=0.4,\nb2=0.2,\na1=0.4,\na2=-0.2", "b: 0.5 0.5\na: 1 -0.5",
        "num = [1 1]\nden = [1 0.5]", "b = np.array([1, 1])\na = np.array([1])", "SOS Matrix:\n1 2 1 1 0 0",
        "b:\n0.5\n0.5\na:\n1\n-0.5", "a = 1\nb = [1\n2\n1]", "b = [1 1]; a = [2 -1];", "b = 1 1; a = 1 -1",
        "b: 0.2,0.4\na: 1.0,0.4", "b = (1, 1)\na = (1, -0.4)",
        "float b0 = 1; b1 = 0; b2 = 0; a1 = 0; a2 = 0;"})
    EXPECT_REFUSED(parsed(filter + "\nPreamp: -6 dB"),
                   "gives coefficients, and other lines are an equaliser's")
        << filter;
}

TEST(CoefficientText, TitlesWithFractionsOrALetterBAreSkipped) {
  const std::string rows = "\n0.5 1 0.5 1 -0.25 0.125\n1 -1 0 1 -0.75 0";
  for (const std::string title :
       {"1/3 octave band 891 1122 48000", "B: 1/3", "b: 100 to 200", "Bands 1/3 1/6 1/12 1/24"})
    expect_same_filter(parsed(title + rows), parsed(rows), title);
  for (const std::string title :
       {"A: 1 sub\nB: 2 subs", "B: 2024", "B:", "Num: 3 filters", "A: 80 120\nB: 100 140", "A: 1,5\nB: 3,1",
        "A: 1, 2; B: 3, 4", "A: 1\nB: 2"})
    expect_same_filter(parsed(title + "\nPreamp: -6 dB"), parsed("Preamp: -6 dB"), title);
}

}  // namespace
}  // namespace gyre::support
