#pragma once

#include "metadata/speakers.hpp"

// The channel layouts of CAF and AIFF files. libsndfile knows few of them, and none with 8 channels.
namespace gyre::cli {

// Takes the layout out of the format's chunks. One that is not understood stays, for a file of the same kind.
Speakers take_core_audio_speakers(AudioFormat& format);

// For 3 to 8 channels.
Speakers alac_speakers(std::size_t channels);

// Whether the source's speakers come from a 7.1 tag that ffmpeg 5 puts on channels in WAVE order.
bool has_disputed_tag(const AudioFormat& format);

// Whether the output is of the source's kind, and so takes its layout chunk and its order as they are.
bool keeps_own_layout(const AudioFormat& format);

// The body of the layout chunk. Empty if there is nothing to state.
std::string core_audio_layout(const AudioFormat& format, std::uint32_t mask);

}  // namespace gyre::cli
