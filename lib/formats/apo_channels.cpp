#include "formats/apo_channels.hpp"

#include <algorithm>

namespace gyre::detail {
namespace {

constexpr std::size_t most_named_channels = 1024;

struct SpeakerName {
  std::string_view name;
  std::uint32_t bit;
  // Rear and side stand in for each other, since 5.1 comes labelled either way.
  std::uint32_t stand_in;
};

constexpr std::array<SpeakerName, 10> speaker_names{{{"L", 0x1, 0},
                                                     {"R", 0x2, 0},
                                                     {"C", 0x4, 0},
                                                     {"LFE", 0x8, 0},
                                                     {"SUB", 0x8, 0},
                                                     {"RL", 0x10, 0x200},
                                                     {"RR", 0x20, 0x400},
                                                     {"RC", 0x100, 0},
                                                     {"SL", 0x200, 0x10},
                                                     {"SR", 0x400, 0x20}}};

// Windows's layouts, which Equalizer APO takes for a device that gives none; 0 for other counts.
std::uint32_t windows_mask(std::size_t channels) {
  constexpr std::array<std::uint32_t, 9> masks{0, 0x4, 0x3, 0, 0x33, 0, 0x60F, 0, 0x63F};
  return channels < masks.size() ? masks[channels] : 0;
}

// Those other counts get the first speakers of 7.1.
std::vector<std::uint32_t> default_layout(std::size_t channels) {
  const std::uint32_t mask = windows_mask(channels) != 0 ? windows_mask(channels) : windows_mask(8);
  std::vector<std::uint32_t> layout;
  for (std::uint32_t bit = 1; bit != 0; bit <<= 1U) {
    if ((mask & bit) != 0) layout.push_back(bit);
  }
  layout.resize(channels);
  return layout;
}

std::string_view speaker_name(std::uint32_t bit) {
  const auto* found = std::ranges::find(speaker_names, bit, &SpeakerName::bit);
  return found == speaker_names.end() ? "unnamed" : found->name;
}

}  // namespace

bool is_speaker_name(std::string_view word) {
  return std::ranges::any_of(speaker_names,
                             [&](const SpeakerName& speaker) { return is_spelling_of(speaker.name, word); });
}

ApoChannels::ApoChannels(Speakers speakers, Warnings& warnings)
    : layout_(speakers.begin(), speakers.end()),
      is_assumed_(std::ranges::all_of(speakers, [](std::uint32_t bit) { return bit == 0; })),
      warnings_(warnings) {
  if (is_assumed_) layout_ = default_layout(speakers.empty() ? 8 : speakers.size());
}

void ApoChannels::select(const Line& line, const Words& words) {
  Words names;
  for (const std::string_view word : words) {
    for (const std::string_view name : split(word, ",")) names.push_back(name);
  }
  if (names.empty()) line.refuse("Channel names no channel; give numbers, names or all");
  std::set<std::size_t> channels;
  for (const std::string_view name : names) {
    if (name == "all") continue;
    if (const std::optional<std::size_t> channel =
            is_digits(name) ? by_number(line, name) : by_name(line, name))
      channels.insert(*channel);
  }
  selected_.clear();
  if (std::ranges::count(names, "all") > 0) {
    selected_.push_back(&everyone_);
    for (auto& entry : singled_out_) selected_.push_back(&entry.second);
    return;
  }
  for (const std::size_t channel : channels)
    selected_.push_back(&singled_out_.try_emplace(channel, everyone_).first->second);
}

void ApoChannels::add(const Line& line, const Design& design) {
  for (Series* series : selected_) series->add(line, design);
}

void ApoChannels::add_gain(const Line& line, double gain) {
  for (Series* series : selected_) series->add_gain(line, gain);
}

ParsedCoefficients ApoChannels::finish() const {
  ParsedCoefficients parsed{everyone_.design(), {}, warnings_};
  for (const auto& [channel, series] : singled_out_) parsed.channel_designs.emplace(channel, series.design());
  return parsed;
}

std::optional<std::size_t> ApoChannels::by_name(const Line& line, std::string_view name) {
  const auto* known = std::ranges::find_if(
      speaker_names, [&](const SpeakerName& each) { return is_spelling_of(each.name, name); });
  if (known == speaker_names.end()) return by_number(line, name);
  for (const std::uint32_t bit : {known->bit, known->stand_in}) {
    const auto found = std::ranges::find(layout_, bit);
    if (bit == 0 || found == layout_.end()) continue;
    const auto channel = static_cast<std::size_t>(found - layout_.begin());
    if (is_assumed_ && windows_mask(layout_.size()) == 0) {
      warn_once(name, line.message(known->name, " is taken for channel ", channel + 1,
                                   ", as in 7.1: the signal gives no layout, and there is no usual one for ",
                                   layout_.size(), " channels; to be sure, give its number"));
    }
    return channel;
  }
  std::string present;
  for (const std::uint32_t bit : layout_) {
    if (bit != 0) present += join(" ", speaker_name(bit));
  }
  warn_once(name,
            line.message("the filters for ", known->name, " are not used: ", "there is no such speaker among",
                         present, is_assumed_ ? ", the layout assumed" : "",
                         "; to choose a channel, give its number"));
  return std::nullopt;
}

std::size_t ApoChannels::by_number(const Line& line, std::string_view word) {
  const double number = is_digits(word) ? to_number(word).value_or(0) : 0;
  if (number < 1 || number > most_named_channels) {
    line.refuse("the channel ", line.quoted(word), " is not 1 to ", most_named_channels,
                ", L, R, C, LFE, SUB, RL, RR, RC, SL, SR or all");
  }
  const std::size_t channel = static_cast<std::size_t>(number) - 1;
  if (channel >= layout_.size() || layout_[channel] == 0) return channel;
  // Equalizer APO only meets speakers in the order of their bits, which Vorbis, for one, does not keep.
  const auto before = static_cast<std::size_t>(
      std::ranges::count_if(layout_, [&](std::uint32_t bit) { return bit != 0 && bit < layout_[channel]; }));
  if (before != channel) {
    warn_once(word,
              line.message("channel ", channel + 1, " is counted in the signal's own order, where it is ",
                           speaker_name(layout_[channel]), "; Equalizer APO would call that speaker ",
                           before + 1, ", so name the one that is meant"));
  }
  return channel;
}

void ApoChannels::warn_once(std::string_view word, std::string warning) {
  if (warned_of_.emplace(word).second) warnings_.push_back(std::move(warning));
}

}  // namespace gyre::detail
