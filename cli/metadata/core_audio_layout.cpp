#include "metadata/core_audio_layout.hpp"

#include <algorithm>

namespace gyre::cli {
namespace {

using namespace speaker;

// Core Audio's layout tags have a number above the count of channels.
constexpr std::uint32_t by_descriptions = 0, by_bitmap = 1, b_format = 107, discrete = 147,
                        unknown_layout = 0xFFFF;

const std::map<std::uint32_t, Speakers>& core_audio_layouts() {
  static const std::map<std::uint32_t, Speakers> layouts{{100, {fc}},
                                                         {101, {fl, fr}},
                                                         {102, {fl, fr}},
                                                         {108, {fl, fr, bl, br}},
                                                         {109, {fl, fr, bl, br, fc}},
                                                         {110, {fl, fr, bl, br, fc, bc}},
                                                         {111, {fl, fr, bl, br, fc, bc, sl, sr}},
                                                         {113, {fl, fr, fc}},
                                                         {114, {fc, fl, fr}},
                                                         {115, {fl, fr, fc, bc}},
                                                         {116, {fc, fl, fr, bc}},
                                                         {117, {fl, fr, fc, sl, sr}},
                                                         {118, {fl, fr, sl, sr, fc}},
                                                         {119, {fl, fc, fr, sl, sr}},
                                                         {120, {fc, fl, fr, sl, sr}},
                                                         {121, {fl, fr, fc, lfe, sl, sr}},
                                                         {122, {fl, fr, sl, sr, fc, lfe}},
                                                         {123, {fl, fc, fr, sl, sr, lfe}},
                                                         {124, {fc, fl, fr, sl, sr, lfe}},
                                                         {125, {fl, fr, fc, lfe, sl, sr, bc}},
                                                         {126, {fl, fr, fc, lfe, sl, sr, flc, frc}},
                                                         {127, {fc, flc, frc, fl, fr, sl, sr, lfe}},
                                                         {128, {fl, fr, fc, lfe, sl, sr, bl, br}},
                                                         {129, {fl, fr, sl, sr, fc, lfe, flc, frc}},
                                                         {131, {fl, fr, bc}},
                                                         {132, {fl, fr, sl, sr}},
                                                         {133, {fl, fr, lfe}},
                                                         {134, {fl, fr, lfe, bc}},
                                                         {135, {fl, fr, lfe, sl, sr}},
                                                         {136, {fl, fr, fc, lfe}},
                                                         {137, {fl, fr, fc, lfe, bc}},
                                                         {138, {fl, fr, sl, sr, lfe}},
                                                         {139, {fl, fr, sl, sr, fc, bc}},
                                                         {140, {fl, fr, sl, sr, fc, bl, br}},
                                                         {141, {fc, fl, fr, sl, sr, bc}},
                                                         {142, {fc, fl, fr, sl, sr, bc, lfe}},
                                                         {143, {fc, fl, fr, sl, sr, bl, br}},
                                                         {144, {fc, fl, fr, sl, sr, bl, br, bc}},
                                                         {148, {fl, fr, sl, sr, fc, flc, frc}},
                                                         {149, {fc, lfe}},
                                                         {150, {fl, fc, fr}},
                                                         {151, {fl, fc, fr, bc}},
                                                         {152, {fl, fc, fr, lfe}},
                                                         {153, {fl, fr, bc, lfe}},
                                                         {154, {fl, fc, fr, bc, lfe}},
                                                         {155, {fl, fc, fr, sl, sr, bc}},
                                                         {156, {fl, fc, fr, sl, sr, bl, br}},
                                                         {157, {fl, fc, fr, sl, sr, lfe, bc}},
                                                         {158, {fl, fc, fr, sl, sr, lfe, tc}},
                                                         {159, {fl, fc, fr, sl, sr, lfe, tfc}},
                                                         {160, {fl, fc, fr, sl, sr, lfe, bl, br}}};
  return layouts;
}

// Labels 1 to 18 are the bits of a WAVE mask. Nothing, if a label is some other speaker.
std::optional<Speakers> described_speakers(const std::string& layout, std::size_t channels) {
  constexpr std::uint32_t rear_left = 33, rear_right = 34, mono = 42, any_discrete = 400,
                          first_discrete = 1 << 16;
  std::vector<std::uint64_t> labels;
  labels.reserve(channels);
  for (std::size_t c = 0; c < channels; ++c) labels.push_back(number_in(layout, 12 + 20 * c, 4, true));
  const bool has_rear = std::ranges::count(labels, rear_left) > 0;
  Speakers speakers;
  for (const std::uint64_t label : labels) {
    std::uint32_t speaker = label >= 1 && label <= speaker_count ? 1U << (label - 1) : 0;
    if (has_rear && (speaker == bl || speaker == br)) speaker = speaker == bl ? sl : sr;
    if (label == rear_left || label == rear_right) speaker = label == rear_left ? bl : br;
    if (label == mono) speaker = fc;
    const bool is_unnamed = label == 0 || label == any_discrete || label >= first_discrete;
    if ((speaker == 0 && !is_unnamed) || (speaker & mask_of(speakers)) != 0) return std::nullopt;
    speakers.push_back(speaker);
  }
  return speakers;
}

std::optional<Speakers> core_audio_speakers(const std::string& layout, AudioFormat& format) {
  const auto number = static_cast<std::uint32_t>(number_in(layout, 0, 2, true));
  if (number == by_descriptions) return described_speakers(layout, format.channels);
  if (number == by_bitmap) return speakers_in(number_in(layout, 4, 4, true), format.channels);
  format.tags.is_ambisonic = number == b_format;
  format.has_no_speakers = number == b_format || number == discrete;
  if (number == b_format || number == discrete || number == unknown_layout) return Speakers();
  const auto found = core_audio_layouts().find(number);
  if (found == core_audio_layouts().end() || found->second.size() != format.channels) return std::nullopt;
  Speakers speakers = found->second;
  const auto encoder = format.tags.text.find(encoder_tag);
  if (encoder != format.tags.text.end() && encoder->second.front().starts_with("Lavf") &&
      is_disputed_order(speakers))
    std::ranges::sort(speakers);
  return speakers;
}

}  // namespace

Speakers take_core_audio_speakers(AudioFormat& format) {
  std::vector<Chunk>& chunks = format.tags.chunks;
  const auto is_layout = [](const Chunk& chunk) { return chunk.id == "chan" || chunk.id == "CHAN"; };
  const auto chunk = std::ranges::find_if(chunks, is_layout);
  if (chunk == chunks.end()) return {};
  const std::optional<Speakers> speakers = core_audio_speakers(chunk->body, format);
  if (speakers) {
    // ALAC has its own order, which the samples that are written do not keep.
    if (!format.is_alac()) format.tags.layout = chunk->body;
    std::erase_if(chunks, is_layout);
  } else {
    format.tags.only_in_chunks.emplace_back("channel layout");
  }
  return speakers.value_or(Speakers());
}

Speakers alac_speakers(std::size_t channels) {
  return core_audio_layouts().at(std::array{114U, 116U, 120U, 124U, 142U, 127U}.at(channels - 3));
}

bool is_disputed_order(const Speakers& speakers) {
  return speakers == core_audio_layouts().at(126) || speakers == core_audio_layouts().at(128);
}

bool keeps_own_layout(const AudioFormat& format) {
  return !format.tags.layout.empty() && format.tags.family == chunk_family(format.container);
}

std::string core_audio_layout(const AudioFormat& format, std::uint32_t mask) {
  const auto layout = [](std::uint32_t number, std::size_t channels, std::uint32_t bitmap) {
    return big_endian(number, 2) + big_endian(channels, 2) + big_endian(bitmap, 4) + big_endian(0, 4);
  };
  if (keeps_own_layout(format)) return format.tags.layout;
  if (format.tags.is_ambisonic && format.channels == 4) return layout(b_format, 4, 0);
  if (format.has_no_speakers) return layout(discrete, format.channels, 0);
  if (mask == 0) return "";
  for (const auto& [number, speakers] : core_audio_layouts()) {
    if (speakers == speakers_in(mask, format.channels)) return layout(number, format.channels, 0);
  }
  return layout(by_bitmap, 0, mask);
}

}  // namespace gyre::cli
