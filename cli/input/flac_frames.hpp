#pragma once

#include <set>

#include "input/input_bytes.hpp"

namespace gyre::cli {

// What the headers in one FLAC stream say, which is far cheaper to learn than by decoding it. The decoder
// would not notice that whole blocks are missing, or that something else follows them.
struct FlacSurvey {
  // The kinds of metadata block.
  std::set<std::uint64_t> metadata;
  // In the blocks of audio whose numbers follow on from the first.
  std::uint64_t frames = 0;
  // Where the last of those ends, if only tags and zeros follow it.
  std::optional<Offset> end;
  // Whether another block follows it directly, as when streams were copied into one; and if it is a later
  // one.
  bool goes_on = false;
  bool has_gap = false;
};

// `from` is at the stream's "fLaC".
FlacSurvey survey_flac(InputBytes& bytes, Offset from, Offset to);

}  // namespace gyre::cli
