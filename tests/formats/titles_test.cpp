#include "base/checks.hpp"
#include "formats/reading.hpp"

namespace gyre::support {
namespace {

const std::string apo_filters =
    "Filter 1: ON PK Fc 70 Hz Gain -5 dB Q 4\nFilter 2: ON PK Fc 90 Hz Gain 2 dB Q 1\n";
const std::string rew_filters =
    "Number Enabled Control Type Frequency(Hz) Gain(dB) Q\n1 True Auto PK 70 -5 4\n2 True Auto PK 90 2 1\n";
const std::string table_rows = "1 2 1 1 -0.4 0.2\n1 -1 0 1 -0.75 0\n";

// The title changes nothing, and gets that warning, or none.
void expect_skipped(const std::string& title, const std::string& data, const std::string& warning) {
  const std::string text = detail::join(title, "\n", data);
  EXPECT_EQ(parsed(text), parsed(data)) << text;
  if (warning.empty()) {
    EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  } else {
    EXPECT_THAT(warnings_of(text), ElementsAre(testing::AllOf(HasSubstr("line 1: "), HasSubstr(warning))))
        << text;
  }
}

TEST(Titles, AGainAboveAnEqualiserGetsAWarning) {
  for (const std::string& filters : {apo_filters, rew_filters}) {
    for (const char* gain :
         {"Gain factor: 0.2", "g = 0.2", "Gain -6 dB", "Master volume -6dB", "Notes: scale by 0.5"})
      expect_skipped(gain, filters, "Preamp line");
    expect_skipped("Parallel filters", filters, "parallel sections are not read");
  }
}

TEST(Titles, AGainInAnyNotationAboveSectionsGetsAWarning) {
  for (const char* level : {"Gain: 1/8", "gain = 2^-3", "Gain factor: 1,5", "Gain factor,0.2,,,,",
                            "Gain x0.5", "Gain: -6dB", "Preamp -6 dB", "Overall gain of the filter: -6 dB"})
    expect_skipped(level, table_rows, "is not applied");
}

TEST(Titles, ACommandWithSeveralSlipsGetsAWarning) {
  for (const char* command :
       {"PK Fc 70 Hz Gain -5 dB", "Filter 1 PK 70 Hz -5 dB Q 4", "Preamp -6 dB (headroom)",
        "Apply preamp of -6.1 dB", "Preamp gain -6.1 dB (apply in player)"}) {
    for (const std::string& filters : {apo_filters, rew_filters})
      expect_skipped(command, filters, "is not applied");
  }
}

TEST(Titles, ADenominatorNamedFirstGetsAWarning) {
  const std::string rows = "1 -0.4 0.2\n1 0.5 0.25";
  for (const char* title : {"# a, b", "Denominator, then numerator"})
    expect_skipped(title, rows, "names a before b");
  for (const char* title : {"# a low-pass: b, a", "# a low-pass: numerator first"})
    expect_skipped(title, rows, "");
}

TEST(Titles, NumbersLikeARowGetAWarning) {
  for (const char* row :
       {"the first section (0.5, 1, 0.5, 1, -0.25, 0.125)", "low pass part: 1 2 1 1 0 0",
        "0.5 l O.5 l -0.25 0.125", "0.5f 1f 0.5f 1f -0.25f 0.125f", "feedback 1 -0.25 0.125",
        "b0: 0.5, b1: 1, b2: 0.5, a0: 1, a1: -0.25, a2: 0.125", "low pass part;0,5;1;0,5;1;-0,25;0,125"}) {
    for (const std::string& data : {table_rows, apo_filters, rew_filters, std::string("b: 1 2\na: 1")})
      expect_skipped(row, data, "its numbers are not used");
  }
}

TEST(Titles, HalfOfAFilterGetsAWarning) {
  for (const char* list : {"A: 80 120", "b = [1, 1]", "b: 0.5", "low 1/4 1/2 1/4 2 -1/2 1/4"}) {
    for (const std::string& filters : {apo_filters, rew_filters})
      expect_skipped(list, filters, "its numbers are not used");
  }
}

TEST(Titles, AListUnderItsLabelGetsAWarning) {
  for (const std::string list : {"b = [\n0.25,\n0.5,\n0.25]", "b:\n0.5\n0.5"})
    EXPECT_THAT(warnings_of(list + "\nPreamp: -6 dB"), ElementsAre(HasSubstr("line 1: the numbers under")));
}

TEST(Titles, AFirstRowWithManySlipsIsNoTitle) {
  expect_refusals({{"[[1, 2, x,\n y, z, w],\n [1, -1, 0, 1, -0.75, 0]]", "line 1: \"x\" is not"},
                   {"[\n[None, None, None, 1, 0, 0],\n [1, -1, 0, 1, -0.75, 0]]", "line 2: \"None\" is not"},
                   {"nan,nan,nan,1,nan,nan\n" + table_rows, "line 1: \"nan\" is not"},
                   {"#DIV/0!;#DIV/0!;#DIV/0!;1;0;0\n" + table_rows, "line 1: \"#DIV/0!\" is not"}});
}

TEST(Titles, DatesAndSettingsGetNone) {
  for (const char* title :
       {"Dated: Nov 11, 2012 8:53:04 PM", "Notes: saved on 2012. 11. 16. 8:53:04", "Room EQ V5,01",
        "Elliptic order 8, 0.5 dB ripple, 80 dB, 1000 Hz at 48000", "Bands at 31.5 63 125 Hz", "Volume 2",
        "Gain factor: 1", "Master volume 0 dB", "8 pole lowpass 1000 Hz 48000"}) {
    for (const std::string& data : {table_rows, apo_filters, rew_filters}) expect_skipped(title, data, "");
  }
  expect_skipped("Nov 11 16:10:59", apo_filters, "");
}

TEST(Titles, ProductsAndMeasurementsGetNone) {
  for (const char* title : {"AKG K 702", "AKG K371 Harman 2018", "Notes: AKG K240 MKII 55 ohm",
                            "Logitech G Pro X 2", "Logitech G733 7.1", "Genelec G 3", "KEF Q 350"}) {
    for (const std::string& filters : {apo_filters, rew_filters}) expect_skipped(title, filters, "");
  }
  expect_skipped("Preamp 0 dB", apo_filters, "");
}

TEST(Titles, WhatMayBeAGainOrACommandIsNeverSilent) {
  for (const char* title :
       {"Lowpass G 3.4e-05", "lowpass,k,2.5e-4", "Normalisation k 1.25", "Lowpass g -0.25"}) {
    expect_refusals({{detail::join(title, "\n", table_rows), "looks like a gain"}});
    expect_skipped(title, apo_filters, "is not applied");
  }
  expect_skipped("HD650 preamp -6.4", apo_filters, "is not applied");
  EXPECT_THAT(warnings_of("Equaliser: Generic\nChannel 1\n" + apo_filters),
              ElementsAre(HasSubstr("measurement's name")));
  expect_refusals({{"Equaliser: Generic\n\nChannel L\n" + apo_filters, "with a colon"}});
}

}  // namespace
}  // namespace gyre::support
