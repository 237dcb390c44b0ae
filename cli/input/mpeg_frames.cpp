#include "input/mpeg_frames.hpp"

#include <array>

#include "input/trailer.hpp"

namespace gyre::cli {
namespace {

// In kbit/s: MPEG-1 layers I, II and III; then MPEG-2 layer I, and II or III.
constexpr std::array<std::array<Offset, 15>, 5> mpeg_bit_rates{
    {{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
     {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
     {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
     {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
     {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}}};

// One header proves little, as other bytes often look like one.
bool begins_run(InputBytes& bytes, Offset at, Offset end) {
  const std::optional<MpegFrame> first = mpeg_frame_at(bytes, at);
  if (!first) return false;
  for (int count = 0; count < 4; ++count) {
    const std::optional<MpegFrame> frame = mpeg_frame_at(bytes, at);
    if (!frame || frame->kind != first->kind) return count > 1 && tag_bytes(bytes, at) > 0;
    at += frame->size;
    if (at >= end) return at == end || count > 1;
  }
  return true;
}

}  // namespace

std::optional<MpegFrame> mpeg_frame_at(InputBytes& bytes, Offset at) {
  const std::uint64_t header = number_in(bytes.peek(at, 4), 0, 4, true);
  const auto bits = [&](unsigned lowest, unsigned count) { return header >> lowest & ((1U << count) - 1); };
  const std::uint64_t version = bits(19, 2);  // 3 is MPEG-1, 2 is MPEG-2, and 0 is MPEG-2.5.
  const std::uint64_t layer = 4 - bits(17, 2);
  const std::uint64_t bit_rate_index = bits(12, 4);
  if (bits(21, 11) != 0x7FF || version == 1 || layer == 4 || bit_rate_index % 15 == 0 || bits(10, 2) == 3)
    return std::nullopt;
  const bool is_mpeg1 = version == 3;
  const bool is_mono = bits(6, 2) == 3;
  const Offset rate =
      std::array<Offset, 3>{44100, 48000, 32000}[bits(10, 2)] / (version == 0 ? 4 : 4 - version);
  const Offset bit_rate = 1000 * mpeg_bit_rates[is_mpeg1 ? layer - 1 : layer == 1 ? 3 : 4][bit_rate_index];
  const Offset samples = layer == 1 ? 384 : layer == 3 && !is_mpeg1 ? 576 : 1152;
  const Offset slot_bytes = layer == 1 ? 4 : 1;
  const Offset side_bytes = is_mpeg1 ? (is_mono ? 17 : 32) : (is_mono ? 9 : 17);
  constexpr std::uint64_t version_layer_and_rate = 0x1E0C00;
  return MpegFrame{(samples / 8 / slot_bytes * bit_rate / rate + bits(9, 1)) * slot_bytes,
                   (header & version_layer_and_rate) | (is_mono ? 1U : 0U), at + 4 + side_bytes};
}

Offset find_mpeg_frames(InputBytes& bytes, Offset from, Offset limit, Offset end) {
  for (; from < limit; from += 4096) {
    const std::string block = bytes.peek(from, std::min<Offset>(4096, limit - from));
    for (std::size_t at = block.find('\xFF'); at != std::string::npos; at = block.find('\xFF', at + 1)) {
      if (begins_run(bytes, from + at, end)) return from + at;
    }
  }
  return limit;
}

}  // namespace gyre::cli
