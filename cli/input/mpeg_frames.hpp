#pragma once

#include "input/input_bytes.hpp"

namespace gyre::cli {

// What the header of an MPEG audio frame says: of MP3, or of layer I or II.
struct MpegFrame {
  Offset size = 0;
  // Equal for frames of the same layer, rate and channel count.
  std::uint64_t kind = 0;
  // Where a layer III frame that holds no audio has its Xing or Info tag.
  Offset tag_at = 0;
};

// Nothing for a free bit rate, as the header then gives no size.
std::optional<MpegFrame> mpeg_frame_at(InputBytes& bytes, Offset at);

// The first position before `limit` at which a run of frames begins, or else `limit`. They stop at `end`.
Offset find_mpeg_frames(InputBytes& bytes, Offset from, Offset limit, Offset end);

}  // namespace gyre::cli
