#include "input/audio_extent.hpp"

#include <algorithm>
#include <array>

#include "input/trailer.hpp"

namespace gyre::cli {
namespace {

// A 32-bit size wraps around here.
constexpr Offset size_wrap = Offset{1} << 32U;

// A pipe of unknown length is read this far ahead, in case it ends in tags.
constexpr Offset read_ahead_bytes = 32768;

}  // namespace

AudioExtent::AudioExtent(InputBytes& bytes) : bytes_(&bytes), is_headerless_(true) {
  chunk_.declared = endless;
  if (!bytes.is_pipe()) length_ = bytes.size();
}

AudioExtent::AudioExtent(InputBytes& bytes, const AudioChunk& chunk) : bytes_(&bytes), chunk_(chunk) {
  // libsndfile, and so sox, writes a header again when it cannot go back to the first.
  if (expected_length() == 0) refuse_more_audio(start());
  believes_header_ = !has_placeholder();
  if (bytes.is_pipe()) return;
  const Offset step = chunk.size_bytes == 4 ? size_wrap : endless;
  for (Offset length = chunk.declared; bytes.reaches(start() + length); length += step) {
    if (!ends_at(length)) continue;
    length_ = length;
    return;
  }
  length_ = find_trailer(bytes, start(), chunk.style) - start();
}

// A writer that cannot go back declares a huge size, perhaps rounded down to whole frames: sox's for AIFF and
// WAV, GStreamer's, and the largest signed and unsigned numbers.
bool AudioExtent::has_placeholder() const {
  constexpr std::array<Offset, 5> marks{0x7F000000, 0x7FFFF000, 0x7FFF0000, 0x80000000, size_wrap};
  constexpr Offset widest_frame = 8192;
  const Offset size = chunk_.declared;
  if (chunk_.size_bytes == 8) return size > endless / 2 || size + chunk_.size_excess == size_wrap - 1;
  return std::ranges::any_of(marks, [&](Offset mark) { return size <= mark && size + widest_frame > mark; });
}

void AudioExtent::refuse_more_audio(Offset at) {
  // WAV can hold Ogg pages as its audio.
  if (const std::string_view next = container_at(*bytes_, at); !next.empty() && next != "Ogg") {
    bytes_->refuse(
        "a second {} header follows at byte {}. Files were joined, or the writer could not go back to its "
        "header; pass each file by itself, or pipe WAV",
        next, at);
  }
  const std::optional<ChunkHeader> next = chunk_at(*bytes_, at, chunk_.style);
  if (next && next->holds_audio() && !bytes_->is_pipe() && bytes_->reaches(next->body + next->size))
    bytes_->refuse("it has a second chunk of audio at byte {}, and may have only one", at);
}

bool AudioExtent::ends_at(Offset length) {
  const Offset end = start() + length;
  // Silence after a size of 0 is no filler.
  if (length == 0 && bytes_->has(end, {"\0\0", 2})) return false;
  const Offset padding = chunk_.style.padding_after(length);
  const Offset stop = skip_trailer(*bytes_, end, padding, chunk_.style);
  if (bytes_->reaches(stop + 1)) {
    refuse_more_audio(stop);
    if (!begins_like_trailer(*bytes_, end) && !begins_like_trailer(*bytes_, end + padding)) return false;
    bytes_->doubt("has bytes from {} on, after its audio, that are no whole tag or chunk; they are left out",
                  stop);
  }
  return true;
}

Offset AudioExtent::length(Offset limit) {
  if (!length_ && believes_header_) {
    if (!bytes_->reaches(start() + std::min(limit, chunk_.declared))) {
      length_ = bytes_->size() - start();
    } else if (limit > chunk_.declared) {
      believes_header_ = ends_at(chunk_.declared);
      if (believes_header_) length_ = chunk_.declared;
    }
  }
  if (!length_ && !believes_header_ && !bytes_->reaches(start() + limit + read_ahead_bytes)) {
    const Offset last = bytes_->size() - std::min(bytes_->size(), read_ahead_bytes);
    length_ = find_trailer(*bytes_, std::max(start() + granted_, last), chunk_.style) - start();
  }
  return granted_ = std::min(limit, length_.value_or(limit));
}

void AudioExtent::report(std::size_t frame_bytes, std::string_view unit) {
  const Offset found = length();
  const Offset spare = found % frame_bytes;
  if (is_headerless_) {
    if (spare == 0) return;
    fail(
        "{} has {} bytes, which is {} more than whole frames of {}; it is truncated, or --raw or --channels "
        "is wrong",
        bytes_->name(), found, spare, frame_bytes);
  }
  const bool has_trailer = bytes_->peek(start() + found, 16).find_first_not_of('\0', 1) != std::string::npos;
  if (bytes_->is_pipe() && has_trailer)
    warn("{} has tags or chunks after its audio, which come too late in a pipe to be kept", bytes_->name());
  bytes_->drain();
  const Offset declared = chunk_.declared;
  if (found / frame_bytes == declared / frame_bytes ||
      (chunk_.size_bytes == 4 && found % size_wrap == declared))
    return;
  const auto amount = [&](Offset size) { return fmt::format("{} {}", size / frame_bytes, unit); };
  if (has_placeholder() || (declared == 0 && bytes_->is_pipe())) {
    if (spare > 0 && spare != chunk_.style.padding_after(found - spare))
      bytes_->doubt("is truncated: it ends inside a frame. Using the {} before that", amount(found));
  } else if (found < declared) {
    bytes_->doubt("is truncated: its header says {}. Using the {} that are there", amount(declared),
                  amount(found));
  } else {
    bytes_->doubt_unfinished(amount(declared), amount(found));
  }
}

}  // namespace gyre::cli
