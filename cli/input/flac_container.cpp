#include "input/containers.hpp"
#include "input/trailer.hpp"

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

}  // namespace

OpenAudio open_flac(InputBytes& bytes, Offset origin) {
  const std::uint64_t field = number_in(bytes.peek(origin + flac_count_at, 5), 0, 5, true);
  const std::size_t declared = field & flac_count_mask;
  Splice stream;
  stream.add(origin, find_trailer(bytes, origin, {}));
  // With no count, libsndfile decodes all that there is.
  stream.correct(origin + flac_count_at, bytes_of(field & ~flac_count_mask, 5, true));
  SplicedSound sound(bytes, stream);
  AudioFormat format = sound.format();
  format.frames = has_exactly(bytes, stream, declared) ? declared : count_frames(bytes, sound);
  if (format.frames < declared)
    bytes.refuse("it is truncated or damaged after frame {} of {}", format.frames, declared);
  if (format.frames > declared && declared > 0) {
    bytes.doubt("has an unfinished header, which says {} frames. Using all {} frames that follow it",
                declared, format.frames);
  }
  return open_decoded(bytes, {stream}, format);
}

}  // namespace gyre::cli
