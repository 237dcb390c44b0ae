#include "output/output_format.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <filesystem>

#include "messages.hpp"
#include "output/pcm_header.hpp"
#include "output_file.hpp"

namespace gyre::cli {
namespace {

std::string extension_of(const std::string& path) {
  const std::string extension = lower_case(std::filesystem::path(path).extension().string());
  return extension.empty() ? extension : extension.substr(1);
}

// 0 if there is none.
int container_named(const std::string& extension, int source_container) {
  if (extension == "wav") return source_container == SF_FORMAT_WAVEX ? source_container : SF_FORMAT_WAV;
  const std::map<std::string, int> aliases{
      {"aif", SF_FORMAT_AIFF}, {"aifc", SF_FORMAT_AIFF}, {"snd", SF_FORMAT_AU},
      {"sph", SF_FORMAT_NIST}, {"ogg", SF_FORMAT_OGG},   {"opus", SF_FORMAT_OGG},
      {"mp3", SF_FORMAT_MPEG}, {"dat", SF_FORMAT_RAW},   {"bin", SF_FORMAT_RAW}};
  if (aliases.contains(extension)) return aliases.at(extension);
  int count = 0;
  int found = 0;
  sf_command(nullptr, SFC_GET_FORMAT_MAJOR_COUNT, &count, sizeof(count));
  for (int index = 0; index < count; ++index) {
    SF_FORMAT_INFO major{index, nullptr, nullptr};
    sf_command(nullptr, SFC_GET_FORMAT_MAJOR, &major, sizeof(major));
    if (extension == major.extension && found != source_container) found = major.format;
  }
  return found;
}

int container_for(const std::string& path, const std::string& extension, int source_container,
                  bool is_named) {
  int container = container_named(extension, source_container);
  if (container == 0 && !is_named && OutputFile::is_stream(path))
    container = container_named(source_container == SF_FORMAT_RAW ? "raw" : "wav", source_container);
  if (container == 0)
    reject("cannot tell a container from the name {}; end it in .wav, .flac, .aiff, .caf, .w64, .ogg or .raw",
           is_named ? extension : path);
  if (is_named && OutputFile::is_stream(path) && !can_stream(container))
    reject("a stream can be wav or raw, but not {}; write a file, or pipe WAV into an encoder", extension);
  return container;
}

void require_offered(const std::string& path, int container) {
  if (container == SF_FORMAT_SD2)
    reject("{} would be Sound Designer II, which keeps its header in a second file; write .aiff instead",
           path);
  if (container == SF_FORMAT_SDS)
    reject("{} would be a MIDI sample dump, whose last samples libsndfile garbles; write .wav instead", path);
  if (container == SF_FORMAT_XI)
    reject(
        "{} would be a FastTracker instrument, which libsndfile writes with a length of 0; write .wav "
        "instead",
        path);
}

// libsndfile pads the ADPCM family and GSM to whole blocks, and cannot write MP3 into WAV. Its ALAC encoder
// garbles loud noise, and crashes on a full disk.
bool is_written_faithfully(const AudioFormat& format) {
  return format.bytes_per_sample() != 0 || is_one_of(format.encoding, {SF_FORMAT_ULAW, SF_FORMAT_ALAW});
}

// The encodings to try, in order.
std::vector<int> encodings_for(const std::string& extension, const AudioFormat& source, int container,
                               bool may_narrow) {
  if (container == SF_FORMAT_MPEG) return {SF_FORMAT_MPEG_LAYER_III};
  if (container == SF_FORMAT_OGG)
    return {extension == "opus" || source.encoding == SF_FORMAT_OPUS ? SF_FORMAT_OPUS : SF_FORMAT_VORBIS};
  if (container == SF_FORMAT_WVE && source.encoding == SF_FORMAT_ALAW) return {SF_FORMAT_ALAW};
  const int bits = source.integer_bits();
  // Unsigned AIFF is an extension that few programs read.
  if (bits == 8 && container == SF_FORMAT_AIFF) return {SF_FORMAT_PCM_S8};
  if (bits == 8) return {source.encoding, SF_FORMAT_PCM_S8, SF_FORMAT_PCM_U8};
  const bool stays = container == source.container;
  if (!may_narrow && (source.bytes_per_sample() != 0 || (stays && is_written_faithfully(source))))
    return {source.encoding};
  // A compressed source has no sample format of its own, so it gets one that loses nothing.
  int own = bits == 16 ? SF_FORMAT_PCM_16 : bits == 32 ? SF_FORMAT_PCM_32 : SF_FORMAT_FLOAT;
  if (stays && bits > 16 && bits < 32) own = SF_FORMAT_PCM_24;
  return {own, SF_FORMAT_PCM_24, SF_FORMAT_PCM_16};
}

bool is_possible(const AudioFormat& format) {
  // Ogg counts channels in a byte, which libsndfile does not check.
  if (format.container == SF_FORMAT_OGG && format.channels > 255) return false;
  // It pads these to blocks of ten frames.
  if (format.container == SF_FORMAT_PAF && format.encoding == SF_FORMAT_PCM_24) return false;
  const SF_INFO info = format.info();
  return sf_format_check(&info) == SF_TRUE;
}

// The most channels, up to the format's own, that the container takes in some encoding.
std::size_t most_channels(AudioFormat format) {
  for (; format.channels > 1; --format.channels) {
    for (const int encoding : {SF_FORMAT_PCM_16, SF_FORMAT_VORBIS, SF_FORMAT_MPEG_LAYER_III}) {
      format.encoding = encoding;
      if (is_possible(format)) return format.channels;
    }
  }
  return 1;
}

// Names the part of the format that the container cannot hold.
[[noreturn]] void reject_format(const std::string& name, AudioFormat format,
                                const std::string& encoding_name) {
  if (const std::size_t most = most_channels(format); most < format.channels) {
    reject("{} cannot hold {} channels, but at most {}; write {} instead", name, format.channels, most,
           format.channels > 1024 ? ".raw" : ".wav or .raw");
  }
  if (is_one_of(format.container, {SF_FORMAT_OGG, SF_FORMAT_MPEG}))
    reject("{} has no sample format to choose; leave out --format", name);
  if (format.container == SF_FORMAT_WVE)
    reject("{} holds only A-law, so it needs A-law input and no --format; write .wav instead", name);
  if (format.container == SF_FORMAT_FLAC) {
    reject("{} cannot hold these samples, since FLAC has no {}; give --format s24, or write .wav instead",
           name, format.integer_bits() == 0 ? "floats" : "32-bit integers here");
  }
  reject(
      "{} cannot hold {} channels of {} samples; choose another --format, or another container such as .wav "
      "or .raw",
      name, format.channels, encoding_name.empty() ? "the input's" : encoding_name);
}

// libsndfile would not say that the rate is the cause.
void check_codec_rate(const std::string& name, const AudioFormat& format) {
  if (!format.is_lossy()) return;
  const auto require = [&](bool is_taken, const char* rates) {
    if (!is_taken)
      fail("cannot write {}: the rate is {} Hz, and {}; write .wav instead", name, format.rate, rates);
  };
  const auto rate = static_cast<int>(format.rate);
  const bool suits_opus = is_one_of(rate, {8000, 12000, 16000, 24000, 48000});
  if (format.encoding == SF_FORMAT_VORBIS) require(rate <= 200000, "Vorbis takes at most 200 kHz");
  if (format.encoding == SF_FORMAT_OPUS) require(suits_opus, "Opus takes 8, 12, 16, 24 or 48 kHz");
  if (format.encoding == SF_FORMAT_MPEG_LAYER_III) {
    require(suits_opus || is_one_of(rate, {11025, 22050, 32000, 44100}),
            "MP3 takes 8, 11.025, 12, 16, 22.05, 24, 32, 44.1 or 48 kHz");
  }
}

void settle_rate(const std::string& name, AudioFormat& format) {
  if (format.container == SF_FORMAT_RAW) return;
  const bool keeps_fractions = is_one_of(format.container, {SF_FORMAT_AIFF, SF_FORMAT_CAF});
  if (format.rate < 1)
    reject("the rate is {} Hz, and a file under 1 Hz could not be read back; write .raw instead",
           format.rate);
  if (keeps_fractions && format.rate != std::round(format.rate)) {
    format.fractional_rate = format.rate;
    format.rate = std::round(format.rate);
  }
  if (format.rate != std::round(format.rate) || format.rate > INT_MAX)
    reject("the rate is {} Hz, and {} can hold only a whole number below 2^31; write {} instead", format.rate,
           name, format.rate < INT_MAX ? ".aiff, .caf or .raw" : ".raw");
  if (format.fractional_rate > 0 && !keeps_fractions)
    warn("the rate is {:.10g} Hz, but {} will say {} Hz; .aiff and .caf keep the fraction",
         format.fractional_rate, name, format.rate);
}

}  // namespace

AudioFormat output_format(const AudioFormat& source, const OutputRequest& request) {
  const std::string& path = request.path;
  const std::string& encoding_name = request.encoding_name;
  const std::string& container_name = request.container_name;
  const std::string name = path == "-" ? "standard output" : path;
  const bool keeps_container = request.is_in_place && container_name.empty();
  const std::string extension =
      keeps_container ? "" : extension_of(container_name.empty() ? path : "name." + container_name);
  AudioFormat format = source;
  if (!keeps_container)
    format.container = container_for(path, extension, source.container, !container_name.empty());
  require_offered(path, format.container);
  if (keeps_container && source.container == SF_FORMAT_MPEG && source.encoding != SF_FORMAT_MPEG_LAYER_III)
    reject("{} is MPEG layer I or II, which cannot be written; write .wav or .mp3 under another name", name);
  // Each container's usual byte order holds every encoding, and every program reads it.
  format.endianness = SF_ENDIAN_FILE;
  const bool is_raw = format.container == SF_FORMAT_RAW;
  if (encoding_name == "u16" && !is_raw) reject("u16 is only for raw output; give --format s16 for {}", name);
  format.is_unsigned = is_raw && (encoding_name.empty() ? source.is_unsigned : encoding_name == "u16");
  settle_rate(name, format);

  const auto fits = [&](int encoding) {
    format.encoding = encoding;
    return is_possible(format);
  };
  if (std::ranges::none_of(encoding_name.empty()
                               ? encodings_for(extension, source, format.container, request.may_narrow)
                               : std::vector{encoding_named(encoding_name)},
                           fits)) {
    reject_format(name, format, encoding_name);
  }
  check_codec_rate(name, format);
  if (format.frames_are_known) require_room(format, format.frames, name);
  if (encoding_name.empty() && format.container == source.container && !format.is_lossy() &&
      !is_written_faithfully(source)) {
    warn("{} gets {} samples, since {} cannot be written reliably; give --format to choose", name,
         name_of_encoding(format.encoding), name_of_encoding(source.encoding));
  }
  return format;
}

}  // namespace gyre::cli
