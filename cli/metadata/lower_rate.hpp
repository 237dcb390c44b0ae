#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

// The format of one frame in `factor`. Whatever counts frames, such as a cue or a loop, moves to the nearest
// that is kept.
AudioFormat at_lower_rate(AudioFormat format, std::size_t factor);

// The chunks that will be written, and that may hold a rate or count frames in ways that gyre does not read.
Names chunks_of_the_old_rate(const AudioFormat& format);

}  // namespace gyre::cli
