#pragma once

#include "input/chunks.hpp"
#include "input/splice.hpp"

// Where libsndfile needs help with Apple Lossless in CAF.
namespace gyre::cli {

// ffmpeg leaves the depth out of the flags, where libsndfile looks for it. The decoder's settings have it
// too.
void state_alac_depth(InputBytes& bytes, Offset origin, const std::vector<ChunkHeader>& chunks,
                      Splice& splice);

// Past 16 bits, libsndfile garbles the second channel of a pair that is stored uncompressed. Refuses a file
// with such a packet, or warns if that cannot be told.
void check_alac_packets(InputBytes& bytes, Offset first, const std::vector<ChunkHeader>& chunks,
                        const AudioFormat& format);

}  // namespace gyre::cli
