#include <array>

#include "input/containers.hpp"
#include "input/foreign_formats.hpp"

namespace gyre::cli {
namespace {

// libsndfile quietly shortens a file to what is there, and says so only in its log.
bool log_says_truncated(const SplicedSound& sound) {
  std::array<char, 16384> text{};
  sf_command(sound.file(), SFC_GET_LOG_INFO, text.data(), text.size());
  const std::string_view log = text.data();
  // What comes before the length is the file's name.
  const std::size_t start = log.find("\nLength : ");
  const std::string_view rest = log.substr(start == std::string_view::npos ? 0 : start);
  return rest.find("to be truncated") != std::string_view::npos ||
         rest.find("a truncated file") != std::string_view::npos;
}

[[noreturn]] void refuse_unknown(InputBytes& bytes, const std::string& cause) {
  if (const std::optional<ForeignFormat> foreign = foreign_format_of(bytes))
    bytes.refuse("it is {}, which gyre does not read; {}", foreign->name, foreign->remedy);
  if (const std::string_view container = container_at(bytes, 0); !container.empty())
    bytes.refuse("its {} header is damaged or cut short: {}", container, cause);
  bytes.refuse("{} If it has no header, give --raw, --channels and --rate", cause);
}

// libsndfile takes all that follows the first block of sound for samples, even the headers of other blocks.
void check_voc_blocks(InputBytes& bytes) {
  Offset at = number_in(bytes.peek(20, 2), 0, 2, false);
  int sounds = 0;
  for (std::uint64_t type = 0; (type = number_in(bytes.peek(at, 1), 0, 1, false)) != 0 && type <= 9;) {
    at += 4 + number_in(bytes.peek(at + 1, 3), 0, 3, false);
    sounds += (type <= 3 || type == 9) && at <= bytes.size() ? 1 : 0;
  }
  if (sounds > 1)
    bytes.refuse("it is a VOC file of several blocks, which libsndfile misreads; convert it with ffmpeg");
  if (at + 1 < bytes.size() || at > bytes.size())
    bytes.doubt("has a block of sound that does not end where its header says. Using all that is there");
}

void refuse_if_not_audio(InputBytes& bytes) {
  if (bytes.size() == 0) bytes.refuse("it is empty");
  // libsndfile reads a few MATLAB files. It also takes all that begins with eleven ones for MPEG audio, but
  // real frames come here only if their bit rate is free.
  const std::uint64_t head = number_in(bytes.peek(0, 3), 0, 3, true);
  const bool is_false_mpeg = head >> 13U == 0x7FF && (head & 0xF0) != 0xF0 && (head & 0x600F0) != 0x20000;
  if (is_false_mpeg || (foreign_format_of(bytes) && !bytes.has(0, "MATLAB")))
    refuse_unknown(bytes, sf_error_number(SF_ERR_UNRECOGNISED_FORMAT));
}

}  // namespace

void require_known_header(InputBytes& bytes) {
  constexpr Offset start_bytes = 65536;
  if (!bytes.reaches(start_bytes) || !container_at(bytes, 0).empty() || has_mpeg_frames(bytes, 0, 0)) return;
  refuse_if_not_audio(bytes);
  if (!SplicedSound(bytes, Splice().add(0, start_bytes)).is_open() &&
      sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT)
    refuse_unknown(bytes, sf_strerror(nullptr));
}

OpenAudio open_other(InputBytes& bytes) {
  refuse_if_not_audio(bytes);
  if (bytes.has(0, "Creative Voice File")) check_voc_blocks(bytes);
  Splice whole;
  whole.add(0, bytes.size()).goes_by_name = true;
  SplicedSound sound(bytes, whole);
  if (!sound.is_open()) refuse_unknown(bytes, sf_strerror(nullptr));
  AudioFormat format = sound.format();
  if (format.container == mpeg_container) {
    whole.goes_by_name = false;
    whole.hides_its_end = true;
    SplicedSound unbounded(bytes, whole);
    unbounded.require_open();
    format.frames = count_frames(bytes, unbounded);
    bytes.doubt("is MPEG audio whose frames cannot be checked. Using the {} that decode", format.frames);
  } else if (!container_at(bytes, 0).empty()) {
    bytes.doubt("has a damaged header, so its length cannot be checked. Using {} frames", format.frames);
  } else if (log_says_truncated(sound)) {
    bytes.doubt("is truncated: it holds less than its header says. Using the {} frames that are there",
                format.frames);
  }
  return open_decoded(bytes, {whole}, format);
}

}  // namespace gyre::cli
