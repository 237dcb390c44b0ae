#include "metadata/speakers.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <numeric>

#include "metadata/core_audio_layout.hpp"

namespace gyre::cli {
namespace {

using namespace speaker;

// In the order of a WAVE channel mask's bits.
constexpr std::array<std::pair<int, const char*>, speaker_count> positions{
    {{SF_CHANNEL_MAP_LEFT, "FL"},
     {SF_CHANNEL_MAP_RIGHT, "FR"},
     {SF_CHANNEL_MAP_CENTER, "FC"},
     {SF_CHANNEL_MAP_LFE, "LFE"},
     {SF_CHANNEL_MAP_REAR_LEFT, "BL"},
     {SF_CHANNEL_MAP_REAR_RIGHT, "BR"},
     {SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER, "FLC"},
     {SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER, "FRC"},
     {SF_CHANNEL_MAP_REAR_CENTER, "BC"},
     {SF_CHANNEL_MAP_SIDE_LEFT, "SL"},
     {SF_CHANNEL_MAP_SIDE_RIGHT, "SR"},
     {SF_CHANNEL_MAP_TOP_CENTER, "TC"},
     {SF_CHANNEL_MAP_TOP_FRONT_LEFT, "TFL"},
     {SF_CHANNEL_MAP_TOP_FRONT_CENTER, "TFC"},
     {SF_CHANNEL_MAP_TOP_FRONT_RIGHT, "TFR"},
     {SF_CHANNEL_MAP_TOP_REAR_LEFT, "TBL"},
     {SF_CHANNEL_MAP_TOP_REAR_CENTER, "TBC"},
     {SF_CHANNEL_MAP_TOP_REAR_RIGHT, "TBR"}}};

// These codecs tie a layout to each count of channels from 3 to 8.
bool has_fixed_layout(std::size_t channels) { return channels >= 3 && channels <= 8; }

Speakers vorbis_speakers(std::size_t channels) {
  const std::array<Speakers, 6> layouts{{{fl, fc, fr},
                                         {fl, fr, bl, br},
                                         {fl, fc, fr, bl, br},
                                         {fl, fc, fr, bl, br, lfe},
                                         {fl, fc, fr, sl, sr, bc, lfe},
                                         {fl, fc, fr, sl, sr, bl, br, lfe}}};
  return layouts.at(channels - 3);
}

// FLAC's, and 0 past 8 channels.
std::uint32_t usual_mask(std::size_t channels) {
  constexpr std::array<std::uint32_t, 9> masks{0, 0x4, 0x3, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F};
  return channels < masks.size() ? masks.at(channels) : 0;
}

// A single pair of surround speakers is at the back to one program, and at the side to the next.
std::uint32_t at_the_side(std::uint32_t speakers, std::uint32_t layout) {
  if ((layout & (bl | br | sl | sr)) != (bl | br)) return speakers;
  return (speakers & ~(bl | br)) | ((speakers & bl) != 0 ? sl : 0) | ((speakers & br) != 0 ? sr : 0);
}

bool are_alike(std::uint32_t first, std::uint32_t second) {
  return at_the_side(first, first) == at_the_side(second, second);
}

// How many of a layout's speakers come before this one in a WAV file.
std::size_t wave_position(std::uint32_t speaker, std::uint32_t layout) {
  return static_cast<std::size_t>(std::popcount(layout & (speaker - 1)));
}

// How a container says where its channels belong.
enum class LayoutField { none, wave_header, flac_comment, core_audio_chunk, channel_count };

LayoutField layout_field(int container) {
  if (chunk_family(container) == ChunkFamily::wave || container == SF_FORMAT_W64)
    return LayoutField::wave_header;
  if (chunk_family(container) != ChunkFamily::none) return LayoutField::core_audio_chunk;
  if (container == SF_FORMAT_FLAC) return LayoutField::flac_comment;
  return container == SF_FORMAT_OGG ? LayoutField::channel_count : LayoutField::none;
}

Speakers wave_speakers(SNDFILE* file, std::size_t channels) {
  std::vector<int> map(channels);
  sf_command(file, SFC_GET_CHANNEL_MAP_INFO, map.data(), static_cast<int>(channels * sizeof(int)));
  std::uint32_t mask = 0;
  for (std::size_t bit = 0; bit < positions.size(); ++bit) {
    if (std::ranges::count(map, positions.at(bit).first) > 0) mask |= 1U << bit;
  }
  return speakers_in(mask, channels);
}

// May set `has_no_speakers`, which counts only if no speaker is found.
Speakers stated_speakers(SNDFILE* file, const HeaderFacts& header, AudioFormat& format) {
  const std::size_t channels = format.channels;
  const auto comment = format.tags.text.extract(channel_mask_tag);
  if (format.container == SF_FORMAT_FLAC) {
    format.has_no_speakers = !comment.empty();
    if (comment) return speakers_in(std::strtoull(comment.mapped().front().c_str(), nullptr, 16), channels);
    return has_fixed_layout(channels) ? speakers_in(usual_mask(channels), channels) : Speakers();
  }
  if (format.container == SF_FORMAT_OGG) {
    format.has_no_speakers = header.opus_mapping_family > 1;
    return has_fixed_layout(channels) && !format.has_no_speakers ? vorbis_speakers(channels) : Speakers();
  }
  if (layout_field(format.container) != LayoutField::core_audio_chunk) {
    // Many recorders leave the mask of plain mono or stereo at 0.
    format.has_no_speakers = channels > 2 && header.is_extensible;
    return wave_speakers(file, channels);
  }
  const Speakers speakers = take_core_audio_speakers(format);
  return format.is_alac() && has_fixed_layout(channels) ? alac_speakers(channels) : speakers;
}

std::string names_of(const Speakers& speakers) {
  std::string names;
  for (const std::uint32_t speaker : speakers) {
    if (speaker == 0) break;
    names += (names.empty() ? "" : " ") +
             std::string(positions.at(static_cast<std::size_t>(std::countr_zero(speaker))).second);
  }
  return names;
}

// Whether a reader will find these speakers, which are in WAVE order.
bool can_state(const AudioFormat& format, const Speakers& speakers) {
  const std::uint32_t mask = mask_of(speakers);
  const LayoutField field = layout_field(format.container);
  if (field == LayoutField::wave_header || field == LayoutField::flac_comment) return true;
  if (speakers.back() == 0) return false;
  if (field == LayoutField::core_audio_chunk) return true;
  if (!are_alike(mask, usual_mask(format.channels))) return false;
  if (field == LayoutField::channel_count) return true;
  // Where a file has no layout, programs guess alike, except for 3 and 4 channels. In 6.1 the back centre
  // comes after a back pair, and before a side pair.
  return format.channels != 3 && format.channels != 4 && (format.channels != 7 || mask == usual_mask(7));
}

std::string caveat_for(const AudioFormat& format, const Speakers& speakers, bool moves) {
  const LayoutField field = layout_field(format.container);
  const bool is_fixed = field == LayoutField::channel_count && has_fixed_layout(format.channels);
  std::string played;
  if (is_fixed) {
    Speakers fixed = vorbis_speakers(format.channels);
    std::ranges::sort(fixed);
    played = "; its channels will be played as " + names_of(fixed);
    if (format.channels >= 6) played += ", and LFE keeps only the bass";
  }
  if (format.tags.is_ambisonic) {
    const bool is_kept =
        field == LayoutField::wave_header || (field == LayoutField::core_audio_chunk && format.channels == 4);
    return is_kept ? "" : "cannot say that it is ambisonic" + played;
  }
  if (format.has_no_speakers && is_fixed) return "cannot say that its channels are not speakers" + played;
  if (speakers.empty()) return is_fixed && format.channels >= 6 ? "must have a channel layout" + played : "";
  std::string caveat;
  const auto add = [&](const std::string& more) { caveat += (caveat.empty() ? "" : "; it ") + more; };
  if (!can_state(format, speakers)) add("cannot keep the channel layout " + names_of(speakers) + played);
  if (moves && field == LayoutField::none)
    add("states no layout, and has its channels moved into the order " + names_of(speakers));
  if (moves_disputed_channels(format))
    add("has channels 5 and 6 exchanged with 7 and 8, as the input's layout tag asks; that is wrong if "
        "ffmpeg 5 wrote the input");
  return caveat;
}

}  // namespace

std::uint32_t mask_of(const Speakers& speakers) {
  return std::accumulate(speakers.begin(), speakers.end(), 0U, std::bit_or<>());
}

Speakers speakers_in(std::uint64_t mask, std::size_t channels) {
  Speakers speakers;
  for (std::size_t bit = 0; bit < positions.size(); ++bit) {
    if ((mask >> bit & 1) != 0) speakers.push_back(1U << bit);
  }
  speakers.resize(channels);
  return speakers;
}

void read_speakers(SNDFILE* file, const HeaderFacts& header, AudioFormat& format) {
  format.speakers = stated_speakers(file, header, format);
  if (mask_of(format.speakers) == 0) format.speakers.clear();
  if (!format.speakers.empty()) format.has_no_speakers = false;
}

bool moves_disputed_channels(const AudioFormat& format) {
  return has_disputed_tag(format) && !keeps_own_layout(format);
}

Arrangement arrange_channels(const AudioFormat& format) {
  if (keeps_own_layout(format)) return {};
  std::vector<std::size_t> order(format.channels);
  std::iota(order.begin(), order.end(), 0);
  Speakers speakers;
  if (!format.speakers.empty()) {
    // 0 wraps around, so that channels without a speaker come last.
    std::ranges::stable_sort(order, {}, [&](std::size_t channel) { return format.speakers[channel] - 1; });
    for (const std::size_t channel : order) speakers.push_back(format.speakers[channel]);
  }
  if (format.container == SF_FORMAT_OGG && has_fixed_layout(format.channels)) {
    std::vector<std::size_t> wave_order = order;
    if (const std::uint32_t own = mask_of(speakers); are_alike(own, usual_mask(format.channels)))
      std::ranges::sort(wave_order, {},
                        [&](std::size_t channel) { return at_the_side(format.speakers[channel], own); });
    const Speakers fixed = vorbis_speakers(format.channels);
    for (std::size_t c = 0; c < fixed.size(); ++c)
      order[c] = wave_order[wave_position(fixed[c], mask_of(fixed))];
  }
  if (std::ranges::is_sorted(order)) order.clear();

  std::uint32_t mask = !speakers.empty() && can_state(format, speakers) ? mask_of(speakers) : 0;
  const bool is_implied =
      format.container == SF_FORMAT_FLAC || (format.channels <= 2 && format.container != SF_FORMAT_WAVEX);
  if (is_implied && mask == usual_mask(format.channels)) mask = 0;
  return {order, mask, caveat_for(format, speakers, !order.empty())};
}

}  // namespace gyre::cli
