#pragma once

#include <map>
#include <set>

#include "formats/series.hpp"

namespace gyre::detail {

// Such as l or lfe.
bool is_speaker_name(std::string_view word);

// For each channel, its bit in a WAVE channel mask, or 0.
using Speakers = std::span<const std::uint32_t>;

// The filters so far, for all channels and for those that Equalizer APO's `Channel:` has singled out.
class ApoChannels {
 public:
  // `speakers` is as parse_coefficients() takes it.
  ApoChannels(Speakers speakers, Warnings& warnings);
  ApoChannels(const ApoChannels&) = delete;
  ApoChannels& operator=(const ApoChannels&) = delete;

  void select(const Line& line, const Words& words);
  void add(const Line& line, const Design& design);
  void add_gain(const Line& line, double gain);

  ParsedCoefficients finish() const;

 private:
  std::optional<std::size_t> by_name(const Line& line, std::string_view name);
  std::size_t by_number(const Line& line, std::string_view word);
  void warn_once(std::string_view word, std::string warning);

  std::vector<std::uint32_t> layout_;
  bool is_assumed_;
  Warnings& warnings_;
  std::set<std::string> warned_of_;
  Series everyone_;
  std::map<std::size_t, Series> singled_out_;
  std::vector<Series*> selected_{&everyone_};
};

}  // namespace gyre::detail
