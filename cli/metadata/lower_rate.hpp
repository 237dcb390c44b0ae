#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

// The format of one frame in `factor`. Whatever counts frames, such as a cue or a loop, moves to the kept
// frame at or before it.
AudioFormat at_lower_rate(AudioFormat format, std::size_t factor);

// What will be written, but may hold a rate or count frames in ways that gyre cannot put right.
Names metadata_in_doubt(const AudioFormat& format);

}  // namespace gyre::cli
