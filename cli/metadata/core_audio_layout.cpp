#include "metadata/core_audio_layout.hpp"

#include <algorithm>

namespace gyre::cli {
namespace {

using namespace speaker;

// Core Audio's layout tags have a number above the count of channels.
constexpr std::uint32_t by_descriptions = 0, by_bitmap = 1, b_format = 107, discrete = 147,
                        unknown_layout = 0xFFFF;

// Each is kAudioChannelLayoutTag_ and the name beside it.
const std::map<std::uint32_t, Speakers>& core_audio_layouts() {
  static const std::map<std::uint32_t, Speakers> layouts{
      {100, {fc}},                                 // Mono
      {101, {fl, fr}},                             // Stereo
      {102, {fl, fr}},                             // StereoHeadphones
      {108, {fl, fr, bl, br}},                     // Quadraphonic
      {109, {fl, fr, bl, br, fc}},                 // Pentagonal
      {110, {fl, fr, bl, br, fc, bc}},             // Hexagonal
      {111, {fl, fr, bl, br, fc, bc, sl, sr}},     // Octagonal
      {113, {fl, fr, fc}},                         // MPEG_3_0_A
      {114, {fc, fl, fr}},                         // MPEG_3_0_B
      {115, {fl, fr, fc, bc}},                     // MPEG_4_0_A
      {116, {fc, fl, fr, bc}},                     // MPEG_4_0_B
      {117, {fl, fr, fc, sl, sr}},                 // MPEG_5_0_A
      {118, {fl, fr, sl, sr, fc}},                 // MPEG_5_0_B
      {119, {fl, fc, fr, sl, sr}},                 // MPEG_5_0_C
      {120, {fc, fl, fr, sl, sr}},                 // MPEG_5_0_D
      {121, {fl, fr, fc, lfe, sl, sr}},            // MPEG_5_1_A
      {122, {fl, fr, sl, sr, fc, lfe}},            // MPEG_5_1_B
      {123, {fl, fc, fr, sl, sr, lfe}},            // MPEG_5_1_C
      {124, {fc, fl, fr, sl, sr, lfe}},            // MPEG_5_1_D
      {125, {fl, fr, fc, lfe, sl, sr, bc}},        // MPEG_6_1_A
      {126, {fl, fr, fc, lfe, sl, sr, flc, frc}},  // MPEG_7_1_A
      {127, {fc, flc, frc, fl, fr, sl, sr, lfe}},  // MPEG_7_1_B
      {128, {fl, fr, fc, lfe, sl, sr, bl, br}},    // MPEG_7_1_C
      {129, {fl, fr, sl, sr, fc, lfe, flc, frc}},  // Emagic_Default_7_1
      {131, {fl, fr, bc}},                         // ITU_2_1
      {132, {fl, fr, sl, sr}},                     // ITU_2_2
      {133, {fl, fr, lfe}},                        // DVD_4
      {134, {fl, fr, lfe, bc}},                    // DVD_5
      {135, {fl, fr, lfe, sl, sr}},                // DVD_6
      {136, {fl, fr, fc, lfe}},                    // DVD_10
      {137, {fl, fr, fc, lfe, bc}},                // DVD_11
      {138, {fl, fr, sl, sr, lfe}},                // DVD_18
      {139, {fl, fr, sl, sr, fc, bc}},             // AudioUnit_6_0
      {140, {fl, fr, sl, sr, fc, bl, br}},         // AudioUnit_7_0
      {141, {fc, fl, fr, sl, sr, bc}},             // AAC_6_0
      {142, {fc, fl, fr, sl, sr, bc, lfe}},        // AAC_6_1
      {143, {fc, fl, fr, sl, sr, bl, br}},         // AAC_7_0
      {144, {fc, fl, fr, sl, sr, bl, br, bc}},     // AAC_Octagonal
      {148, {fl, fr, sl, sr, fc, flc, frc}},       // AudioUnit_7_0_Front
      {149, {fc, lfe}},                            // AC3_1_0_1
      {150, {fl, fc, fr}},                         // AC3_3_0
      {151, {fl, fc, fr, bc}},                     // AC3_3_1
      {152, {fl, fc, fr, lfe}},                    // AC3_3_0_1
      {153, {fl, fr, bc, lfe}},                    // AC3_2_1_1
      {154, {fl, fc, fr, bc, lfe}},                // AC3_3_1_1
      {155, {fl, fc, fr, sl, sr, bc}},             // EAC_6_0_A
      {156, {fl, fc, fr, sl, sr, bl, br}},         // EAC_7_0_A
      {157, {fl, fc, fr, sl, sr, lfe, bc}},        // EAC3_6_1_A
      {158, {fl, fc, fr, sl, sr, lfe, tc}},        // EAC3_6_1_B
      {159, {fl, fc, fr, sl, sr, lfe, tfc}},       // EAC3_6_1_C
      {160, {fl, fc, fr, sl, sr, lfe, bl, br}},    // EAC3_7_1_A
  };
  return layouts;
}

bool is_disputed_order(const Speakers& speakers) {
  return speakers == core_audio_layouts().at(126) || speakers == core_audio_layouts().at(128);
}

// Labels 1 to 18 are the bits of a WAVE mask. Nothing, if a label is some other speaker.
std::optional<Speakers> described_speakers(const std::string& layout, AudioFormat& format) {
  const std::size_t channels = format.channels;
  constexpr std::uint32_t rear_left = 33, rear_right = 34, mono = 42, any_discrete = 400,
                          first_discrete = 1 << 16, unknown_label = 0xFFFFFFFF;
  const auto is_discrete = [](std::uint64_t label) {
    return label == any_discrete || label / first_discrete == 1;
  };
  std::vector<std::uint64_t> labels;
  labels.reserve(channels);
  for (std::size_t c = 0; c < channels; ++c) labels.push_back(number_in(layout, 12 + 20 * c, 4, true));
  format.has_no_speakers = std::ranges::all_of(labels, is_discrete);
  const bool has_rear = std::ranges::count(labels, rear_left) > 0;
  Speakers speakers;
  for (const std::uint64_t label : labels) {
    std::uint32_t speaker = label >= 1 && label <= speaker_count ? 1U << (label - 1) : 0;
    if (has_rear && (speaker == bl || speaker == br)) speaker = speaker == bl ? sl : sr;
    if (label == rear_left || label == rear_right) speaker = label == rear_left ? bl : br;
    if (label == mono) speaker = fc;
    const bool is_unnamed = label == 0 || label == unknown_label || is_discrete(label);
    if ((speaker == 0 && !is_unnamed) || (speaker & mask_of(speakers)) != 0) return std::nullopt;
    speakers.push_back(speaker);
  }
  return speakers;
}

std::optional<Speakers> core_audio_speakers(const std::string& layout, AudioFormat& format) {
  const auto number = static_cast<std::uint32_t>(number_in(layout, 0, 2, true));
  if (number == by_descriptions) return described_speakers(layout, format);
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

bool has_disputed_tag(const AudioFormat& format) {
  return number_in(format.tags.layout, 0, 2, true) != by_descriptions && is_disputed_order(format.speakers);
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
