#pragma once

#include "input/samples.hpp"

// A way in for each family of formats. Each reads to the end of the data, and warns of what it had to assume.
// Only the first takes a pipe.

namespace gyre::cli {

// WAV, RF64, W64, AIFF, 8SVX, CAF and AU.
OpenAudio open_chunked(InputBytes& bytes, const AudioChunk& chunk);

OpenAudio open_flac(InputBytes& bytes, Offset origin);

OpenAudio open_ogg(InputBytes& bytes, Offset origin);

// How far MPEG frames are sought in a file that should have them.
constexpr Offset mpeg_slack_bytes = 65536;
// Whether MPEG audio frames begin at `at`, or within `slack` bytes.
bool has_mpeg_frames(InputBytes& bytes, Offset at, Offset slack);
// The frames between two positions. `wrapper` is the format of a container around them.
OpenAudio open_mpeg(InputBytes& bytes, Offset from, Offset to, const std::optional<AudioFormat>& wrapper);

// Refuses a pipe whose first bytes show that it will not be read.
void require_known_header(InputBytes& bytes);

// Whatever else libsndfile reads.
OpenAudio open_other(InputBytes& bytes);

}  // namespace gyre::cli
