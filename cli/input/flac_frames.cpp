#include "input/flac_frames.hpp"

#include <algorithm>
#include <bit>

#include "input/checksum.hpp"
#include "input/trailer.hpp"

namespace gyre::cli {
namespace {

constexpr std::size_t most_block_header_bytes = 16;
// 65,535 frames of eight 32-bit channels, stored as they are.
constexpr Offset most_block_bytes = (2U << 20U) + 1024;

struct FlacBlock {
  // Old encoders do not say which kind of number it is.
  bool is_followed_by(const FlacBlock& next) const {
    return next.number == number + 1 || next.number == number + frames;
  }

  std::uint64_t number;  // Of the block; or of its first frame, if blocks vary in length.
  std::uint64_t frames;
};

std::optional<FlacBlock> flac_block_in(std::string_view header) {
  const auto byte = [&](std::size_t at) { return static_cast<std::uint8_t>(number_in(header, at, 1, true)); };
  const unsigned length_code = byte(2) >> 4U;
  const unsigned rate_code = byte(2) & 0xFU;
  if (byte(0) != 0xFF || (byte(1) & 0xFEU) != 0xF8 || length_code == 0) return std::nullopt;
  // The number is coded as UTF-8 codes a character.
  const auto ones = static_cast<unsigned>(std::countl_one(byte(4)));
  std::uint64_t number = byte(4) & 0x7FU >> ones;
  std::size_t at = 5;
  for (; at < 4 + ones; ++at) number = number << 6U | (byte(at) & 0x3FU);
  std::uint64_t frames = length_code == 1 ? 192 : (length_code < 6 ? 144U : 1U) << length_code;
  if (length_code == 6 || length_code == 7) {
    frames = number_in(header, at, length_code - 5, true) + 1;
    at += length_code - 5;
  }
  at += rate_code == 12 ? 1 : rate_code > 12 ? 2 : 0;
  if (Checksum<std::uint8_t, 0x07>().add(header.substr(0, at)) != byte(at)) return std::nullopt;
  return FlacBlock{number, frames};
}

// Returns where the audio begins.
Offset read_flac_metadata(InputBytes& bytes, Offset at, Offset to, FlacSurvey& survey) {
  for (bool is_last = false; !is_last && at < to;) {
    const std::uint64_t header = number_in(bytes.peek(at, 4), 0, 4, true);
    is_last = header >> 31U != 0;
    survey.metadata.insert(header >> 24U & 0x7F);
    at += 4 + (header & 0xFFFFFF);
  }
  return at;
}

// A block gives no length, but it ends in its checksum, which brings the sum to 0.
void find_flac_end(InputBytes& bytes, Offset last, Offset to, std::uint64_t number, FlacSurvey& survey) {
  Checksum<std::uint16_t, 0x8005> sum;
  const std::string text = bytes.peek(last, std::min(to - last, most_block_bytes));
  for (std::size_t size = 1; size <= text.size(); ++size) {
    if (sum.add(text[size - 1]) != 0) continue;
    // Zeros keep it at 0, and the checksum's own bytes may be among them.
    size = std::min(text.find_first_not_of('\0', size), text.size());
    if (skip_tags_and_zeros(bytes, last + size, to) == to) {
      survey.end = last + size;
      return;
    }
    if (const auto next = flac_block_in(std::string_view(text).substr(size))) {
      survey.goes_on = true;
      survey.has_gap = next->number > number;
      return;
    }
  }
}

}  // namespace

FlacSurvey survey_flac(InputBytes& bytes, Offset from, Offset to) {
  FlacSurvey survey;
  Offset last = read_flac_metadata(bytes, from + 4, to, survey);
  std::optional<FlacBlock> block =
      last < to ? flac_block_in(bytes.peek(last, most_block_header_bytes)) : std::nullopt;
  if (!block) {
    if (last <= to && skip_tags_and_zeros(bytes, last, to) == to) survey.end = last;
    return survey;
  }
  survey.frames = block->frames;
  const std::string mark = bytes.peek(last, 2);
  constexpr Offset step = 1U << 17U;
  for (Offset first = last + 1; first < to && first < last + most_block_bytes; first += step) {
    const std::string text = bytes.peek(first, std::min(to - first, step + most_block_header_bytes));
    for (std::size_t at = text.find(mark); at < step; at = text.find(mark, at + 1)) {
      const std::optional<FlacBlock> next = flac_block_in(std::string_view(text).substr(at));
      if (!next || !block->is_followed_by(*next)) continue;
      block = next;
      last = first + at;
      survey.frames += block->frames;
    }
  }
  find_flac_end(bytes, last, to, block->number, survey);
  return survey;
}

}  // namespace gyre::cli
