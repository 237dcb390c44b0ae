#pragma once

#include "metadata/tags.hpp"

// Cues and loops.
namespace gyre::cli {

// In WAV: a record of the cue chunk, and the start and a record of the smpl chunk.
inline constexpr std::size_t wave_cue_bytes = 24;
inline constexpr std::size_t sampler_head_bytes = 36;
inline constexpr std::size_t sampler_loop_bytes = 24;

struct AiffMarker {
  Cue cue;
  std::size_t frame_at;  // In the body of the MARK chunk.
};

// The ends of a loop are indices of markers.
struct AiffLoop {
  bool alternates;
  std::size_t start;
  std::size_t end;
};

// libsndfile takes every AIFF loop to run forwards, and the first markers to be the ends of the loops.
struct AiffMarkers {
  explicit AiffMarkers(const std::vector<Chunk>& chunks);

  std::vector<AiffMarker> markers;
  std::vector<AiffLoop> loops;
};

// Fills the cues and the instrument, and names what only the chunks hold of them.
void read_cues_and_loops(SNDFILE* file, bool is_big_endian, Tags& tags);

}  // namespace gyre::cli
