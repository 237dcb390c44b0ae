#include "input/containers.hpp"
#include "input/flac_frames.hpp"
#include "input/trailer.hpp"
#include "metadata/bytes.hpp"

namespace gyre::cli {
namespace {

// The count of frames is the last 36 bits of these five bytes of the first block.
constexpr Offset flac_count_at = 21;
constexpr std::uint64_t flac_count_mask = (std::uint64_t{1} << 36U) - 1;

// The kinds of metadata block that libsndfile and TagLib pass over.
constexpr std::uint64_t flac_application = 2;
constexpr std::uint64_t flac_cue_sheet = 5;

// The mark, and the size of the block that must come first.
Offset next_flac_header(InputBytes& bytes, Offset at) {
  do {
    at = bytes.find(at + 1, "fLaC");
  } while (at < bytes.size() && (number_in(bytes.peek(at + 4, 4), 0, 4, true) & 0x7FFFFFFF) != 34);
  return at;
}

bool ends_whole(InputBytes& bytes, const Splice& stream, std::size_t frames) {
  SplicedSound sound(bytes, stream);
  std::vector<float> last(static_cast<std::size_t>(sound.info().channels));
  return sf_seek(sound.file(), static_cast<sf_count_t>(frames - 1), SEEK_SET) >= 0 &&
         sound.read(std::span(last)) == last.size();
}

std::size_t flac_frames(InputBytes& bytes, const Splice& stream, const FlacSurvey& survey,
                        SplicedSound& sound, std::size_t declared, bool is_last) {
  if (survey.has_gap) bytes.refuse("it is damaged: FLAC blocks are missing after frame {}", survey.frames);
  if (survey.end && survey.frames == declared) return declared;
  if (declared > 0 && survey.frames == declared && !survey.goes_on && ends_whole(bytes, stream, declared)) {
    bytes.doubt("has bytes after its last FLAC block that are no tag; they are left out");
    return declared;
  }
  // A recorder that crashes leaves part of a FLAC frame at the end.
  bool is_cut = false;
  const std::size_t frames = count_frames(bytes, sound, is_last ? &is_cut : nullptr);
  if (frames < declared && !(is_last && sound.is_at_end()))
    bytes.refuse("it is truncated or damaged after frame {} of {}", frames, declared);
  if (is_cut || frames < declared)
    bytes.doubt("is truncated, or damaged at its end. Using the {} frames before that", frames);
  if (frames > declared && declared > 0)
    bytes.doubt_unfinished(fmt::format("{} frames", declared), fmt::format("{} frames", frames));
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
    const FlacSurvey survey = survey_flac(bytes, at, next);
    Splice& stream = streams.emplace_back().add(at, survey.end.value_or(next));
    // With no count, libsndfile decodes all that there is.
    stream.correct(at + flac_count_at, big_endian(field & ~flac_count_mask, 5));
    SplicedSound sound(bytes, stream);
    sound.require_open();
    if (at == origin) {
      format = sound.format();
      format.frames = 0;
      if (survey.metadata.contains(flac_cue_sheet)) format.tags.unread.emplace_back("cue sheet");
      if (survey.metadata.contains(flac_application)) format.tags.unread.emplace_back("application data");
    }
    require_same_signal(bytes, format, sound.info(), streams.size() - 1);
    // The encodings are numbered by width.
    if (const int encoding = sound.info().format & SF_FORMAT_SUBMASK; encoding > format.encoding)
      format.encoding = encoding;
    format.frames += flac_frames(bytes, stream, survey, sound, field & flac_count_mask, next == end);
  }
  return open_decoded(bytes, std::move(streams), format);
}

}  // namespace gyre::cli
