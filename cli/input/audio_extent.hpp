#pragma once

#include "input/chunks.hpp"

namespace gyre::cli {

// Finds where the audio really ends. The header's size stands if only tags and chunks follow. Otherwise the
// audio runs to the end of the input, less any tags there. A file's is known at once, and a pipe's when it
// is reached.
class AudioExtent {
 public:
  AudioExtent(InputBytes& bytes, const AudioChunk& chunk);
  // For a headerless input, all of which is audio.
  explicit AudioExtent(InputBytes& bytes);

  Offset start() const { return chunk_.start; }
  // The bytes of audio, if fewer than `limit`; or else `limit`.
  Offset length(Offset limit = endless);
  // What the header promises, or 0.
  Offset expected_length() const { return has_placeholder() ? 0 : chunk_.declared; }

  // Once the end is known, warns if it is not where it should be. A codec has frames of 1, called bytes.
  void report(std::size_t frame_bytes, std::string_view unit = "frames");

 private:
  bool has_placeholder() const;
  bool ends_at(Offset length);
  void refuse_more_audio(Offset at);

  InputBytes* bytes_;
  AudioChunk chunk_;
  bool is_headerless_ = false;
  bool believes_header_ = true;
  Offset granted_ = 0;  // What length() has already called audio.
  std::optional<Offset> length_;
};

}  // namespace gyre::cli
