#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

// For each channel, its bit in a WAVE channel mask, or 0.
using Speakers = std::vector<std::uint32_t>;

inline constexpr std::size_t speaker_count = 18;

// By their usual initials: front, back, side or top, then left, right or centre.
namespace speaker {
inline constexpr std::uint32_t fl = 0x1, fr = 0x2, fc = 0x4, lfe = 0x8, bl = 0x10, br = 0x20, flc = 0x40,
                               frc = 0x80, bc = 0x100, sl = 0x200, sr = 0x400, tc = 0x800, tfc = 0x2000;
}

std::uint32_t mask_of(const Speakers& speakers);
Speakers speakers_in(std::uint64_t mask, std::size_t channels);

// Fills `speakers`, and takes the layout out of the tags, where it would be wrong once channels have moved.
void read_speakers(SNDFILE* file, const HeaderFacts& header, AudioFormat& format);

// How the source's channels go into an output file.
struct Arrangement {
  // For each channel of the file, the source's. Empty if none moves.
  std::vector<std::size_t> order;
  // The WAVE channel mask that the file must state, or 0.
  std::uint32_t mask = 0;
  // To follow the file's name in a warning. Empty if the channels keep their meaning.
  std::string caveat;
};

Arrangement arrange_channels(const AudioFormat& format);

// Whether channels would move on the word of a layout tag that some programs use for another order.
bool moves_disputed_channels(const AudioFormat& format);

}  // namespace gyre::cli
