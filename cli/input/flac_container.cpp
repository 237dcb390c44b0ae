#include "input/containers.hpp"
#include "input/trailer.hpp"
#include "metadata/bytes.hpp"

namespace gyre::cli {
namespace {

// The count of frames is the last 36 bits of these five bytes of the first block.
constexpr Offset flac_count_at = 21;
constexpr std::uint64_t flac_count_mask = (std::uint64_t{1} << 36U) - 1;

// Far cheaper than decoding it all.
bool has_exactly(InputBytes& bytes, const Splice& stream, std::size_t frames) {
  SplicedSound sound(bytes, stream);
  const auto channels = static_cast<std::size_t>(sound.info().channels);
  std::vector<float> last(2 * channels);
  return frames > 0 && sf_seek(sound.file(), static_cast<sf_count_t>(frames - 1), SEEK_SET) >= 0 &&
         sound.read(std::span(last)) == channels;
}

// The mark, and the size of the block that must come first.
Offset next_flac_header(InputBytes& bytes, Offset at) {
  do {
    at = bytes.find(at + 1, "fLaC");
  } while (at < bytes.size() && (number_in(bytes.peek(at + 4, 4), 0, 4, true) & 0x7FFFFFFF) != 34);
  return at;
}

std::size_t flac_frames(InputBytes& bytes, const Splice& stream, SplicedSound& sound, std::size_t declared,
                        bool is_last) {
  if (has_exactly(bytes, stream, declared)) return declared;
  // A recorder that crashes leaves part of a FLAC frame at the end.
  bool is_cut = false;
  const std::size_t frames = count_frames(bytes, sound, is_last ? &is_cut : nullptr);
  if (frames < declared && !(is_last && sound.is_at_end()))
    bytes.refuse("it is truncated or damaged after frame {} of {}", frames, declared);
  if (is_cut || frames < declared)
    bytes.doubt("is truncated, or damaged at its end. Using the {} frames before that", frames);
  if (frames > declared && declared > 0)
    bytes.doubt("has an unfinished header, which says {} frames. Using all {} frames that follow it",
                declared, frames);
  return frames;
}

}  // namespace

OpenAudio open_flac(InputBytes& bytes, Offset origin) {
  const Offset end = find_trailer(bytes, origin, {});
  AudioFormat format;
  std::vector<Splice> streams;
  for (Offset at = origin, next = 0; at < end || streams.empty(); at = next) {
    next = std::min(next_flac_header(bytes, at), end);
    const std::uint64_t field = number_in(bytes.peek(at + flac_count_at, 5), 0, 5, true);
    Splice& stream = streams.emplace_back().add(at, next);
    // With no count, libsndfile decodes all that there is.
    stream.correct(at + flac_count_at, big_endian(field & ~flac_count_mask, 5));
    SplicedSound sound(bytes, stream);
    sound.require_open();
    if (at == origin) {
      format = sound.format();
      format.frames = 0;
    }
    require_same_signal(bytes, format, sound.info(), streams.size() - 1);
    // The encodings are numbered by width.
    if (const int encoding = sound.info().format & SF_FORMAT_SUBMASK; encoding > format.encoding)
      format.encoding = encoding;
    format.frames += flac_frames(bytes, stream, sound, field & flac_count_mask, next == end);
  }
  return open_decoded(bytes, std::move(streams), format);
}

}  // namespace gyre::cli
