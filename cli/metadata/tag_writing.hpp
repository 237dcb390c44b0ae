#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

// Each of these adds to `lost` what the output's container has no place for.

// For WAV, AIFF and CAF; none for W64 and raw.
std::vector<Chunk> metadata_chunks(const AudioFormat& format, Names& lost);

// For the other containers: the tags to write, if it takes any.
Tags portable_tags(const AudioFormat& format, Names& lost);

void lose_text_and_pictures(const Tags& tags, Names& lost);

}  // namespace gyre::cli
