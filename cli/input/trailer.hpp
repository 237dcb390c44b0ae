#pragma once

#include "input/chunks.hpp"

// Tells the tags and chunks around the audio from the audio itself.

namespace gyre::cli {

// The length of the ID3, APE or Lyrics3 tag at `at`, or 0.
Offset tag_bytes(InputBytes& bytes, Offset at);

// The first byte from `at` that is neither zero nor in a whole tag; or else `end`.
Offset skip_tags_and_zeros(InputBytes& bytes, Offset at, Offset end);

// Where the content begins, after any ID3v2 tags.
Offset skip_leading_tags(InputBytes& bytes);

// No real file has more after its audio.
constexpr int most_trailer_items = 256;

// A whole tag or chunk. A chunk of audio and a file's header are neither.
struct TrailerItem {
  Offset start;
  Offset end;
  Offset padding;  // What should follow.
  bool is_tag;
};

// `padding` is what the chunk that ends at `at` should have.
std::optional<TrailerItem> next_trailer_item(InputBytes& bytes, Offset at, Offset padding,
                                             const ChunkStyle& style);

// The first byte from `at` that is no tag, chunk or padding.
Offset skip_trailer(InputBytes& bytes, Offset at, Offset padding, const ChunkStyle& style);

// Whether an ID3v2, APE or Lyrics3 tag or a chunk of a common kind begins at `at`, whole or not.
bool begins_like_trailer(InputBytes& bytes, Offset at);

// Where the tags and chunks that end the input begin, if that is at `from` or later; or else its end. A pipe
// must have ended.
Offset find_trailer(InputBytes& bytes, Offset from, const ChunkStyle& style);

}  // namespace gyre::cli
