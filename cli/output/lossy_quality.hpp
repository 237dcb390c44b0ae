#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

// Has a lossy encoder spend at least about as many bits as a lossy source did. Call it before the first
// sample.
void match_source_quality(SNDFILE* encoder, const AudioFormat& format);

}  // namespace gyre::cli
