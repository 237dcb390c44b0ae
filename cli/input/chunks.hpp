#pragma once

#include <vector>

#include "input/input_bytes.hpp"

namespace gyre::cli {

// The most of a pipe that is held in order to see past a chunk or a tag.
constexpr Offset most_held_bytes = 32U << 20U;

// How a container marks out its chunks.
struct ChunkStyle {
  std::size_t name_bytes = 0;  // 0 if it has none.
  std::size_t size_bytes = 4;
  bool is_big_endian = false;
  Offset alignment = 1;
  bool size_counts_header = false;

  Offset padding_after(Offset size) const { return (alignment - size % alignment) % alignment; }
};

struct ChunkHeader {
  std::string name;  // Its first four letters.
  Offset start = 0;
  Offset body = 0;
  Offset size = 0;  // As declared, but at most `endless`.

  bool holds_audio() const { return name == "data" || name == "SSND" || name == "BODY"; }
};

std::optional<ChunkHeader> chunk_at(InputBytes& bytes, Offset at, const ChunkStyle& style);

// The header of a container that keeps all its audio in one place: WAV, RF64, W64, AIFF, 8SVX, CAF or AU.
struct AudioChunk {
  ChunkStyle style;
  Offset origin = 0;  // Of the header.
  Offset start = 0;   // Of the audio.
  Offset declared = 0;

  // The field that declares it, and what else that counts.
  Offset size_at = 0;
  std::size_t size_bytes = 4;
  Offset size_excess = 0;

  // What a WAV, RF64 or W64 header says of the samples, which libsndfile does not always heed.
  struct WaveFormat {
    Offset at = 0;
    std::uint64_t tag = 0;  // Of an extensible header, the subformat.
    std::uint64_t channels = 0;
    std::uint64_t block_bytes = 0;
    std::uint64_t bits = 0;
    bool is_extensible = false;
  } wave = {};

  std::vector<ChunkHeader> earlier_chunks = {};
};

// Nothing if there is no such header at `origin`.
std::optional<AudioChunk> find_audio_chunk(InputBytes& bytes, Offset origin);

// The name of the audio container whose header is at `at`, or an empty one.
std::string_view container_at(InputBytes& bytes, Offset at);

}  // namespace gyre::cli
