#include "formats/reading.hpp"

namespace gyre::support {
namespace {

using Layout = std::vector<std::uint32_t>;

const Layout quad_layout{0x1, 0x2, 0x10, 0x20};
const Layout side_layout{0x1, 0x2, 0x4, 0x8, 0x200, 0x400};
const Layout vorbis_layout{0x1, 0x4, 0x2, 0x10, 0x20, 0x8};
const Layout six_one_layout{0x1, 0x2, 0x4, 0x8, 0x100, 0x200, 0x400};

ParsedCoefficients cut(const std::string& names, const Layout& layout) {
  return parse_coefficients("Channel: " + names + "\nPreamp: -20 dB", rate, layout);
}

// Counted from 1.
std::string cut_channels(const ParsedCoefficients& file) {
  std::string numbers;
  for (std::size_t channel = 0; channel < 9; ++channel) {
    if (file.for_channel(channel) != Design()) numbers += std::to_string(channel + 1);
  }
  return numbers;
}

TEST(ApoChannels, NamesFollowTheLayout) {
  const std::vector<std::tuple<std::string, Layout, std::string>> cases{
      {"RL RR", quad_layout, "34"},    {"SL SR", quad_layout, "34"}, {"SL SR", side_layout, "56"},
      {"RL", side_layout, "5"},        {"LFE", vorbis_layout, "6"},  {"SUB, C", vorbis_layout, "26"},
      {"RC SR", six_one_layout, "57"}, {"C", Layout(1), "1"},        {"R", Layout(2), "2"},
      {"RR", Layout(4), "4"},          {"LFE SL", Layout(6), "45"},  {"RL SL", Layout(8), "57"},
      {"SUB RR SR", Layout(), "468"},  {"R 3", {0x1, 0x2, 0}, "23"}, {"all", quad_layout, "123456789"}};
  for (const auto& [names, layout, expected] : cases) {
    EXPECT_EQ(cut_channels(cut(names, layout)), expected) << names;
    EXPECT_THAT(cut(names, layout).warnings, IsEmpty()) << names;
  }
}

TEST(ApoChannels, ANameWithoutASpeakerSelectsNothingAndGetsAWarning) {
  EXPECT_EQ(cut_channels(cut("LFE", quad_layout)), "");
  EXPECT_EQ(cut_channels(cut("LFE R LFE", quad_layout)), "2");
  EXPECT_THAT(cut("LFE R LFE", quad_layout).warnings,
              ElementsAre(HasSubstr(
                  "line 1: the filters for LFE are not used: there is no such speaker among L R RL RR")));
  EXPECT_EQ(cut_channels(cut("R LFE", Layout(3))), "2");
  EXPECT_THAT(cut("L", Layout(3)).warnings, ElementsAre(HasSubstr("no usual one for 3 channels")));
  EXPECT_THAT(warnings_of("Channel: RC\nPreamp: 1 dB"), ElementsAre(HasSubstr("RC are not used")));
}

TEST(ApoChannels, NumbersCountInTheSignalsOrder) {
  EXPECT_EQ(cut_channels(cut("1 4", vorbis_layout)), "14");
  EXPECT_THAT(cut("1 4", vorbis_layout).warnings,
              ElementsAre(HasSubstr("channel 4 is counted in the signal's own order, where it is RL")));
  EXPECT_THAT(cut("1 4", side_layout).warnings, IsEmpty());
}

}  // namespace
}  // namespace gyre::support
