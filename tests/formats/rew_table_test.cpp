#include "formats/reading.hpp"

namespace gyre::support {
namespace {

const std::string rew_header = "Number Enabled Control Type Frequency(Hz) Gain(dB) Q Bandwidth(Hz)\n";

TEST(RewTable, IsReadHoweverItIsSeparated) {
  const Design expected =
      eq::peak(70, -5, 4, rate) * eq::low_shelf(50, -1, 0.7, rate) * eq::highpass(25, 0.8, rate);
  const std::vector<std::string> spellings{
      "Notes:left\r\nGeneric\r\nNumber\tEnabled\tControl\tType\tFrequency(Hz)\tGain(dB)\tQ\tBandwidth(Hz)"
      "\tTargetT60(ms)\t\r\n"
      "1\tTrue\tAuto\tModal\t70.00\t-5.00\t4.00\t17.50\t300\r\n2\tTrue\tManual\tLS_Q\t50.0\t-1.0\t0.7\r\n"
      "3\tFalse\tAuto\tPK\t90\t9\t1\r\n4\tTrue\tAuto\tHP_Q\t25\t\t0.8\r\n5\tTrue\tAuto\tNone\t\r\n"
      "Compound_filters\r\nNumber\tEnabled\tControl\tType\r\n1\tTrue\tAuto\tNone\r\n",
      rew_header +
          "1 True Auto PK 70.00 -5.00 4.00 17.50\n2 True Auto LS Q 50 -1 0.7\n3 True Auto HP_Q 25 0.8",
      "Number,Enabled,Control,Type,Frequency(Hz),Gain(dB),Q\n1,TRUE,Auto,PK,70,-5,4\n2,TRUE,Auto,LS "
      "Q,50,-1,\"0,7\"\n"
      "3,TRUE,Auto,HP Q,25,0,\"0,8\""};
  for (const std::string& text : spellings) {
    EXPECT_EQ(parsed(text), expected) << text;
    EXPECT_THAT(warnings_of(text), IsEmpty()) << text;
  }
  EXPECT_EQ(parsed(rew_header + "1 True Auto LS_12dB 50 3"), parsed("Filter: ON LS 12dB Fc 50 Hz Gain 3 dB"));
  EXPECT_THAT(warnings_of(rew_header + "1 True Auto PK 70 -5 4 35"),
              ElementsAre(HasSubstr("not the frequency over Q")));
}

TEST(RewTable, DoubtsAreRefusedWithTheLineAndTheCause) {
  expect_refusals(
      {{rew_header, "no rows"},
       {rew_header + "1 True Auto AP1 300", "line 2: the filter type \"AP1\""},
       {rew_header + "1 True Auto PK 70 -5", "needs Q"},
       {rew_header + "1 True Auto PK 70 -5 4 17.5 9", "\"9\" is under no heading"},
       {rew_header + "1 Wahr Auto PK 70 -5 4", "\"1 Wahr Auto PK 70 -5 4\" is no row"},
       {rew_header + "1 True Auto LS 70 -5 0.7", "a corner or the half-gain point"},
       {rew_header + "1 True Auto L-T 50 1.2 30 0.5", "L-T is not read from a table"},
       {"Preamp: -6 dB\n" + rew_header + "1 True Auto None", "line 1: \"Preamp: -6 dB\""},
       {"Number Enabled Control Type Frequency(Hz) Shape\n1 True Auto LP 80 LR4", "column \"Shape\""}});
}

TEST(RewTable, OneDeviceGetsAWarningAndTwoAreRefused) {
  const std::string table = rew_header + "1 True Auto PK 70 -5 4\n";
  EXPECT_EQ(parsed("Device: Speakers\n" + table), eq::peak(70, -5, 4, rate));
  EXPECT_THAT(warnings_of("Device: Speakers\n" + table),
              ElementsAre(HasSubstr("line 1: Device \"Speakers\" is ignored")));
  EXPECT_REFUSED(parsed("Device: Speakers\n" + table + "Device: Phones\n" + table),
                 "line 4: Device \"Phones\" is the second");
}

TEST(RewTable, NothingThatCountsIsSkippedAboveTheHeader) {
  const std::string table = rew_header + "1 True Auto PK 70 -5 4";
  expect_refusals({{"Channel: L\n" + table, "line 1: \"Channel: L\""},
                   {"Preamp -6 dB\n" + table, "line 1: \"Preamp -6 dB\""},
                   {"1 True Auto PK 90 -5 4\n" + table, "line 1: this row stands above"}});
}

TEST(RewTable, ASecondTableGetsAWarning) {
  const std::string table =
      "Number\tEnabled\tControl\tType\tFrequency(Hz)\tGain(dB)\tQ\n1\tTrue\tAuto\tPK\t100\t3\t1\n";
  EXPECT_THAT(warnings_of(table + "Right filters\n" + table),
              ElementsAre(HasSubstr("line 4: this table is put in series")));
  EXPECT_THAT(warnings_of(table + "Compound_filters\n" + table), IsEmpty());
  EXPECT_REFUSED(parsed(table + "2\tTrue\tAuto\tLP_Q\t100\t3\t"), "line 3: this filter needs Q");
}

}  // namespace
}  // namespace gyre::support
