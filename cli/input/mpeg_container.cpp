#include <algorithm>

#include "input/containers.hpp"
#include "input/mpeg_frames.hpp"
#include "input/trailer.hpp"
#include "metadata/bytes.hpp"

namespace gyre::cli {
namespace {

// The frames from one encoding. A file has several if files were joined.
struct MpegStream {
  std::uint64_t kind = 0;
  Splice frames = {};
  std::uint64_t count = 0;
  // From a first frame that describes the rest; 0 without one.
  std::uint64_t declared_count = 0;
  // That frame, if it also says how much to trim from each end.
  std::string gapless_frame = {};
  std::size_t count_at = 0;
  bool declares_bytes = false;
  // Of the frames after the first.
  std::int64_t declared_bytes = 0;
};

// Nothing if the frame holds audio.
std::optional<MpegStream> stream_described_by(InputBytes& bytes, Offset at, const MpegFrame& frame) {
  MpegStream stream{frame.kind};
  if (bytes.has(at + 36, "VBRI")) return stream;
  if (!bytes.has(frame.tag_at, "Xing") && !bytes.has(frame.tag_at, "Info")) return std::nullopt;
  const std::string text = bytes.peek(at, frame.size);
  stream.count_at = frame.tag_at - at + 8;
  const std::uint64_t flags = number_in(text, stream.count_at - 4, 4, true);
  if ((flags & 1) == 0) return stream;
  stream.declared_count = number_in(text, stream.count_at, 4, true);
  stream.declares_bytes = (flags & 2) != 0;
  if (stream.declares_bytes)
    stream.declared_bytes =
        static_cast<std::int64_t>(number_in(text, stream.count_at + 4, 4, true) - frame.size);
  const std::size_t encoder_at = stream.count_at + 4 + (stream.declares_bytes ? 4 : 0) +
                                 ((flags & 4) != 0 ? 100 : 0) + ((flags & 8) != 0 ? 4 : 0);
  if (encoder_at + 24 <= text.size() &&
      (bytes.has(at + encoder_at, "LAME") || bytes.has(at + encoder_at, "Lav")))
    stream.gapless_frame = text;
  return stream;
}

// What the decoder is shown: the frames alone, and a description that is true of them.
Splice decodable(const MpegStream& stream, const Splice& tag) {
  std::string first = stream.gapless_frame;
  if (!first.empty()) first.replace(stream.count_at, 4, big_endian(stream.count, 4));
  if (!first.empty() && stream.declares_bytes)
    first.replace(stream.count_at + 4, 4, big_endian(first.size() + stream.frames.size(), 4));
  return Splice(tag).add(first).add(stream.frames);
}

std::vector<MpegStream> find_mpeg_streams(InputBytes& bytes, Offset at, Offset end) {
  std::vector<MpegStream> streams;
  Offset skipped = 0;
  bool is_cut = false;
  while (at < end && !is_cut) {
    const std::optional<MpegFrame> frame = mpeg_frame_at(bytes, at);
    const bool follows_on = frame && !streams.empty() && streams.back().kind == frame->kind;
    if (!follows_on && (!frame || find_mpeg_frames(bytes, at, at + 1, end) != at)) {
      const Offset stray = skip_tags_and_zeros(bytes, at, end);
      const Offset next = stray > at ? stray : find_mpeg_frames(bytes, at + 1, end, end);
      if (stray == at) skipped += next - at;
      at = next;
      continue;
    }
    is_cut = at + frame->size > end;
    if (is_cut) break;
    if (std::optional<MpegStream> described = stream_described_by(bytes, at, *frame)) {
      streams.push_back(std::move(*described));
    } else {
      if (!follows_on) streams.push_back({frame->kind});
      streams.back().frames.add(at, at + frame->size);
      ++streams.back().count;
    }
    at += frame->size;
  }
  // Some encoders count the describing frame too, and some count tags among the bytes.
  const auto is_short = [](const MpegStream& stream) {
    const bool lacks_bytes = !stream.gapless_frame.empty() &&
                             static_cast<std::int64_t>(stream.frames.size()) < stream.declared_bytes;
    return stream.count + (lacks_bytes ? 0 : 1) < stream.declared_count;
  };
  const auto is_long = [](const MpegStream& stream) {
    return stream.declared_count > 0 && stream.count > stream.declared_count;
  };
  if (skipped > 0)
    bytes.doubt("has {} bytes that are neither MPEG frames nor tags; they are left out", skipped);
  if (is_cut || std::ranges::any_of(streams, is_short))
    bytes.doubt("is truncated. Using the frames that are there");
  if (std::ranges::any_of(streams, is_long)) bytes.doubt("holds more than its header says. Using all of it");
  std::erase_if(streams, [](const MpegStream& stream) { return stream.count == 0; });
  if (streams.empty()) bytes.refuse("it holds no whole frame of MPEG audio");
  // The decoder looks for a second header before it believes the first.
  if (std::ranges::any_of(streams, [](const MpegStream& stream) {
        return stream.count == 1 && stream.gapless_frame.empty();
      }))
    bytes.refuse(
        "it has MPEG audio of a single frame, which the decoder does not take; convert it with ffmpeg");
  return streams;
}

}  // namespace

bool has_mpeg_frames(InputBytes& bytes, Offset at, Offset slack) {
  const Offset limit = std::min(at + slack + 1, bytes.size());
  return find_mpeg_frames(bytes, at, limit, bytes.size()) < limit;
}

OpenAudio open_mpeg(InputBytes& bytes, Offset from, Offset to, const std::optional<AudioFormat>& wrapper) {
  const std::vector<MpegStream> found =
      find_mpeg_streams(bytes, from, wrapper ? to : find_trailer(bytes, from, {}));
  // libsndfile is sure of MPEG audio only after a tag.
  const Splice empty_tag = Splice().add("ID3\x03" + big_endian(16, 6) + std::string(16, '\0'));
  Splice tagged =
      decodable(found.front(), from > 0 && !wrapper ? Splice().add(0, tag_bytes(bytes, 0)) : empty_tag);
  if (to >= 128 && bytes.has(to - 128, "TAG")) tagged.add(to - 128, to);
  AudioFormat format = wrapper ? *wrapper : SplicedSound(bytes, tagged).format();
  format.frames = 0;
  std::vector<Splice> streams;
  for (const MpegStream& stream : found) {
    Splice& splice = streams.emplace_back(decodable(stream, empty_tag));
    splice.hides_its_end = true;
    SplicedSound sound(bytes, splice);
    sound.require_open();
    require_same_signal(bytes, format, sound.info(), streams.size() - 1);
    format.frames += count_frames(bytes, sound);
  }
  return open_decoded(bytes, std::move(streams), format);
}

}  // namespace gyre::cli
