#include <bit>
#include <cstdlib>

#include "input/containers.hpp"
#include "input/foreign_formats.hpp"
#include "input/trailer.hpp"

namespace gyre::cli {
namespace {

// libsndfile quietly shortens a file to what is there, and says so only in its log.
bool log_says_truncated(const SplicedSound& sound) {
  const std::string log = sound.opening_log();
  // What comes before the length is the file's name.
  const std::size_t start = log.find("\nLength : ");
  const std::string_view rest = std::string_view(log).substr(start == std::string_view::npos ? 0 : start);
  return rest.find("to be truncated") != std::string_view::npos ||
         rest.find("a truncated file") != std::string_view::npos;
}

std::optional<std::uint64_t> number_after(const std::string& text, std::string_view label) {
  const std::size_t at = text.rfind(label);
  if (at == std::string::npos) return std::nullopt;
  return std::strtoull(&text[at + label.size()], nullptr, 10);
}

// In these containers, libsndfile goes by the size of the file and does not compare it with the header.
std::optional<std::uint64_t> unchecked_length(InputBytes& bytes, const SplicedSound& sound,
                                              const AudioFormat& format) {
  const std::string header = bytes.peek(0, 1024);
  switch (format.container) {
    case SF_FORMAT_NIST: return number_after(header, "\nsample_count -i ");
    case SF_FORMAT_MAT5: return number_after(sound.opening_log(), "Cols : ");
    case SF_FORMAT_AVR: return number_in(header, 26, 4, true);
    case SF_FORMAT_WVE: return number_in(header, 18, 4, true);
    case SF_FORMAT_MPC2K: return number_in(header, 30, 4, false);
    case SF_FORMAT_XI:
      return number_in(header, 298, 4, false) / (format.encoding == SF_FORMAT_DPCM_16 ? 2 : 1);
    default: return std::nullopt;
  }
}

void check_length(InputBytes& bytes, std::uint64_t declared, AudioFormat& format) {
  // sox counts the samples of both channels.
  if (format.container == SF_FORMAT_AVR && declared == format.frames * format.channels) return;
  if (declared > format.frames) {
    bytes.doubt("is truncated: its header says {} frames. Using the {} that are there", declared,
                format.frames);
  } else if (format.container == SF_FORMAT_MAT5 && declared > 0) {
    // Padding or other variables follow. The variables would be lost in place.
    if ((format.frames - declared) * format.channels * format.bytes_per_sample() >= 8)
      bytes.doubt("holds more after its matrix of {} frames. Using only that matrix", declared);
    format.frames = declared;
  } else if (declared < format.frames) {
    bytes.doubt_unfinished(fmt::format("{} frames", declared), fmt::format("{} frames", format.frames));
  }
}

// Two variables, the rate and the samples. Each has five numbers, the last the length of its name; then that,
// and its values.
void check_mat4(InputBytes& bytes, AudioFormat& format) {
  const auto number_at = [&](Offset at, std::size_t size) {
    return number_in(bytes.peek(at, size), 0, size, format.endianness == SF_ENDIAN_BIG);
  };
  const auto values_of = [&](Offset variable) { return variable + 20 + number_at(variable + 16, 4); };
  format.note_exact_rate(std::bit_cast<double>(number_at(values_of(0), 8)));
  if (values_of(values_of(0) + 8) + format.frames * format.channels * format.bytes_per_sample() <
      bytes.size())
    bytes.doubt("holds more after its matrix of {} frames. Using only that matrix", format.frames);
}

// libsndfile makes a whole number of the rate.
void note_fractional_rate(InputBytes& bytes, const SplicedSound& sound, AudioFormat& format) {
  if (format.container == SF_FORMAT_IRCAM) {
    const std::uint64_t bits = number_in(bytes.peek(4, 4), 0, 4, format.endianness == SF_ENDIAN_BIG);
    format.note_exact_rate(std::bit_cast<float>(static_cast<std::uint32_t>(bits)));
  }
  const std::string log = sound.opening_log();
  constexpr std::string_view label = "\n    Val  : ";
  if (const std::size_t at = log.find(label); format.container == SF_FORMAT_MAT5 && at != std::string::npos)
    format.note_exact_rate(std::strtod(&log[at + label.size()], nullptr));
}

[[noreturn]] void refuse_unknown(InputBytes& bytes, const std::string& cause) {
  if (const std::optional<ForeignFormat> foreign = foreign_format_of(bytes))
    bytes.refuse("it is {}, which gyre does not read; {}", foreign->name, foreign->remedy);
  if (const std::string_view container = container_at(bytes, 0); !container.empty())
    bytes.refuse("its {} header is damaged or cut short: {}", container, cause);
  if (has_mpeg_frames(bytes, 0, mpeg_slack_bytes))
    bytes.refuse(
        "it seems to be MPEG audio that begins inside a frame; give it as a file whose name ends in .mp3");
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

// Layer III with no bit rate in its header, and a like header within the longest frame.
bool is_free_format_mp3(InputBytes& bytes) {
  const Offset first = skip_leading_tags(bytes);
  const std::string start = bytes.peek(first, 4096);
  const std::uint64_t head = number_in(start, 0, 3, true);
  return head >> 13U == 0x7FF && (head >> 9U & 3) == 1 && (head >> 4U & 0xF) == 0 &&
         start.find(start.substr(0, 3), 4) != std::string::npos;
}

void refuse_if_not_audio(InputBytes& bytes) {
  if (bytes.size() == 0) bytes.refuse("it is empty");
  // libsndfile takes all that begins with eleven ones for MPEG audio, but real frames come here only if their
  // bit rate is free. Its decoder would make noise of those.
  const std::uint64_t head = number_in(bytes.peek(0, 3), 0, 3, true);
  const std::uint64_t bit_rate_index = head >> 4U & 0xF;
  const bool is_false_mpeg = head >> 13U == 0x7FF && bit_rate_index != 0xF;
  if (is_free_format_mp3(bytes))
    bytes.refuse("it is MP3 with a free bit rate, which gyre does not read; convert it with lame --decode");
  // It reads a few MATLAB files.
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
  if (format.container == SF_FORMAT_SDS)
    bytes.refuse("it is a MIDI sample dump, whose last samples libsndfile loses; convert it with ffmpeg");
  // libsndfile takes any unknown file named .au or .snd for mu-law, and loses its first samples.
  if (format.container == SF_FORMAT_RAW && format.encoding == SF_FORMAT_ULAW)
    refuse_unknown(bytes, sf_error_number(SF_ERR_UNRECOGNISED_FORMAT));
  note_fractional_rate(bytes, sound, format);
  if (format.container == SF_FORMAT_MAT4) check_mat4(bytes, format);
  if (format.container == SF_FORMAT_RAW) {
    bytes.doubt("has no header. Going by its name, it is taken for {} in one channel at {} Hz",
                name_of_encoding(format.encoding), format.rate);
  } else if (format.container == SF_FORMAT_MPEG) {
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
  } else if (const std::optional<std::uint64_t> declared = unchecked_length(bytes, sound, format)) {
    check_length(bytes, *declared, format);
  }
  return open_decoded(bytes, {whole}, format);
}

}  // namespace gyre::cli
