#include "input/audio_reader.hpp"

#include "input/containers.hpp"
#include "input/foreign_formats.hpp"
#include "input/trailer.hpp"
#include "output_file.hpp"

namespace gyre::cli {
namespace {

// Returns the path.
const std::string& check_flags(const InputArguments& arguments) {
  if (arguments.rate) check_rate(*arguments.rate);
  if (arguments.raw_format.empty()) {
    if (arguments.channels) reject("--channels is only for --raw; a file with a header has its own count");
    return arguments.path;
  }
  if (!arguments.channels || !arguments.rate)
    reject("--raw needs --channels and --rate, since there is no header to give them");
  if (*arguments.channels < 1 || static_cast<std::size_t>(*arguments.channels) > max_channels)
    reject("--channels is {}; give 1 to {}", *arguments.channels, max_channels);
  return arguments.path;
}

OpenAudio open_raw(InputBytes& bytes, const InputArguments& arguments) {
  const bool has_id3 = bytes.has(0, "ID3") && tag_bytes(bytes, 0) > 0;
  if (const std::string_view container = has_id3 ? "ID3" : container_at(bytes, 0); !container.empty()) {
    bytes.doubt("begins with a header ({}), which --raw takes for samples; leave out --raw and --channels",
                container);
  } else if (const std::optional<ForeignFormat> foreign = foreign_format_of(bytes)) {
    bytes.doubt("looks like {}, but --raw takes every byte for a sample, even a header's; {}", foreign->name,
                foreign->remedy);
  }
  AudioFormat format;
  format.container = SF_FORMAT_RAW;
  format.is_unsigned = arguments.raw_format == "u16";
  format.encoding = encoding_named(arguments.raw_format);
  format.channels = static_cast<std::size_t>(arguments.channels.value_or(1));
  format.rate = arguments.rate.value_or(0);
  return open_plain(bytes, AudioExtent(bytes), {format.encoding}, format);
}

OpenAudio open_by_header(InputBytes& bytes) {
  const Offset origin = skip_leading_tags(bytes);
  std::optional<AudioChunk> chunk = find_audio_chunk(bytes, origin);
  if (!chunk && bytes.is_pipe()) {
    // These formats need their end, or to be read twice. An endless pipe of anything else would fill the
    // disk.
    if (origin == 0) require_known_header(bytes);
    bytes.spool();
    chunk = find_audio_chunk(bytes, origin);
  }
  if (chunk) return open_chunked(bytes, *chunk);
  const std::string_view container = container_at(bytes, origin);
  if (container == "FLAC") return open_flac(bytes, origin);
  if (container == "Ogg") return open_ogg(bytes, origin);
  // A tag may be followed by padding, and a recorded broadcast may begin inside a frame.
  const bool should_be_mpeg = origin > 0 || bytes.name().ends_with(".mp3") || bytes.name().ends_with(".MP3");
  if (container.empty() && has_mpeg_frames(bytes, origin, should_be_mpeg ? mpeg_slack_bytes : 0))
    return open_mpeg(bytes, origin, bytes.size(), std::nullopt);
  return open_other(bytes);
}

}  // namespace

AudioReader::AudioReader(const InputArguments& arguments)
    : bytes_(check_flags(arguments)),
      audio_(arguments.raw_format.empty() ? open_by_header(bytes_) : open_raw(bytes_, arguments)) {}

bool AudioReader::is_file_at(const std::string& path) const {
  return bytes_.is_file() && bytes_.may_be(OutputFile::status_at(path));
}

bool AudioReader::is_empty_pipe() const {
  return !bytes_.is_file() &&
         (format().frames_are_known ? format().frames == 0 : has_ended_ && position_ == 0);
}

void AudioReader::require_safe_to_write(const std::string& output_path) const {
  const FileStatus output = OutputFile::status_at(output_path);
  if (const int descriptor = OutputFile::descriptor_named(output_path); descriptor >= 0) {
    if (is_file_at(output_path))
      reject("{} is IN itself; to filter in place, give its name as OUT",
             descriptor == 1 ? "standard output" : output_path);
  } else if (is_empty_pipe() && output.is_regular && output.size > 0) {
    fail("will not overwrite {}: {} held no audio; check the program that feeds it", output_path, name());
  } else if (bytes_.is_in_doubt() && bytes_.may_be(output)) {
    fail(
        "will not overwrite {}: it {} the input, whose audio is in doubt. Write to another name, and check "
        "the result",
        output_path, bytes_.is_file() ? "is" : "may be");
  }
}

}  // namespace gyre::cli
