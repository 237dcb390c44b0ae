#include "audio_format.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>
#include <filesystem>

#include "messages.hpp"

namespace gyre::cli {
namespace {

// libsndfile has had these since 1.0.29 and 1.1, and the values are fixed.
constexpr int opus = 0x64;
constexpr int mp3 = 0x82;
constexpr int mpeg = 0x230000;

// What a 32-bit size can count, less room for the header.
constexpr double most_riff_bytes = 0x1p32 - 0x1p20;

bool is_one_of(int value, std::initializer_list<int> choices) {
  return std::ranges::count(choices, value) > 0;
}

std::string extension_of(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension().string();
  std::ranges::transform(extension, extension.begin(),
                         [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; });
  return extension.empty() ? extension : extension.substr(1);
}

int container_for(const std::string& path, int source_container) {
  const std::string extension = extension_of(path);
  if (extension == "wav") return source_container == SF_FORMAT_WAVEX ? source_container : SF_FORMAT_WAV;
  const std::map<std::string, int> aliases{
      {"aif", SF_FORMAT_AIFF}, {"aifc", SF_FORMAT_AIFF}, {"snd", SF_FORMAT_AU}, {"sph", SF_FORMAT_NIST},
      {"ogg", SF_FORMAT_OGG},  {"opus", SF_FORMAT_OGG},  {"mp3", mpeg}};
  if (aliases.contains(extension)) return aliases.at(extension);
  int count = 0;
  int found = 0;
  sf_command(nullptr, SFC_GET_FORMAT_MAJOR_COUNT, &count, sizeof(count));
  for (int index = 0; index < count; ++index) {
    SF_FORMAT_INFO major{index, nullptr, nullptr};
    sf_command(nullptr, SFC_GET_FORMAT_MAJOR, &major, sizeof(major));
    if (extension == major.extension && found != source_container) found = major.format;
  }
  // This one keeps its header in a second file, which could not be renamed with it.
  if (found == 0 || found == SF_FORMAT_SD2)
    reject("cannot tell a container from the name {}; end it in .wav, .flac, .aiff, .caf, .w64, .ogg or .raw",
           path);
  return found;
}

// The encodings to try, in order.
std::vector<int> encodings_for(const std::string& path, const AudioFormat& source, int container,
                               bool source_is_binding) {
  if (container == mpeg) return {mp3};
  if (container == SF_FORMAT_OGG)
    return {extension_of(path) == "opus" || source.encoding == opus ? opus : SF_FORMAT_VORBIS};
  if (source.integer_bits() == 8) return {source.encoding, SF_FORMAT_PCM_S8, SF_FORMAT_PCM_U8};
  // A compressed source has no sample format of its own, so in another container it gets the best there is.
  if (!source_is_binding || (source.bytes_per_sample() == 0 && container != source.container)) {
    const int own = source.integer_bits() == 16 ? SF_FORMAT_PCM_16 : SF_FORMAT_FLOAT;
    return {own, SF_FORMAT_PCM_24, SF_FORMAT_PCM_16};
  }
  return {source.encoding};
}

std::vector<std::uint32_t> speakers_of(const AudioFormat& format) {
  if (format.container == SF_FORMAT_OGG && format.channels > 2 && format.channels <= 8) {
    const std::vector<std::vector<std::uint32_t>> vorbis{{1, 4, 2},
                                                         {1, 2, 16, 32},
                                                         {1, 4, 2, 16, 32},
                                                         {1, 4, 2, 16, 32, 8},
                                                         {1, 4, 2, 512, 1024, 256, 8},
                                                         {1, 4, 2, 512, 1024, 16, 32, 8}};
    return vorbis[format.channels - 3];
  }
  constexpr std::array by_bit{SF_CHANNEL_MAP_LEFT,
                              SF_CHANNEL_MAP_RIGHT,
                              SF_CHANNEL_MAP_CENTER,
                              SF_CHANNEL_MAP_LFE,
                              SF_CHANNEL_MAP_REAR_LEFT,
                              SF_CHANNEL_MAP_REAR_RIGHT,
                              SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                              SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                              SF_CHANNEL_MAP_REAR_CENTER,
                              SF_CHANNEL_MAP_SIDE_LEFT,
                              SF_CHANNEL_MAP_SIDE_RIGHT};
  std::vector<std::uint32_t> speakers;
  for (const int position : format.tags.channel_map) {
    const auto* found = std::ranges::find(by_bit, position);
    speakers.push_back(found == by_bit.end() ? 0 : 1U << (found - by_bit.begin()));
  }
  return speakers;
}

}  // namespace

Tags Tags::read(SNDFILE* file, int channels) {
  Tags tags;
  for (int kind = SF_STR_FIRST; kind <= SF_STR_LAST; ++kind) {
    if (const char* text = sf_get_string(file, kind)) tags.strings[kind] = text;
  }
  tags.channel_map.resize(static_cast<std::size_t>(channels));
  if (sf_command(file, SFC_GET_CHANNEL_MAP_INFO, tags.channel_map.data(),
                 channels * static_cast<int>(sizeof(int))) != SF_TRUE)
    tags.channel_map.clear();
  tags.is_ambisonic = sf_command(file, SFC_WAVEX_GET_AMBISONIC, nullptr, 0) == SF_AMBISONIC_B_FORMAT;

  std::uint32_t cues = 0;
  sf_command(file, SFC_GET_CUE_COUNT, &cues, sizeof(cues));
  // The two chunks end in text of any length.
  constexpr std::size_t text_room = 8192;
  const std::array<std::tuple<int, int, std::size_t>, 4> kinds{
      {{SFC_GET_BROADCAST_INFO, SFC_SET_BROADCAST_INFO, sizeof(SF_BROADCAST_INFO) + text_room},
       {SFC_GET_CART_INFO, SFC_SET_CART_INFO, sizeof(SF_CART_INFO) + text_room},
       {SFC_GET_CUE, SFC_SET_CUE, sizeof(cues) + cues * sizeof(SF_CUE_POINT)},
       {SFC_GET_INSTRUMENT, SFC_SET_INSTRUMENT, sizeof(SF_INSTRUMENT)}}};
  for (const auto& [get, set, size] : kinds) {
    std::vector<char> chunk(size);
    if (sf_command(file, get, chunk.data(), static_cast<int>(size)) == SF_TRUE) tags.chunks[set] = chunk;
  }
  return tags;
}

void Tags::write(SNDFILE* file) const {
  for (const auto& [kind, text] : strings) sf_set_string(file, kind, text.c_str());
  std::vector<int> map = channel_map;
  if (!map.empty())
    sf_command(file, SFC_SET_CHANNEL_MAP_INFO, map.data(), static_cast<int>(map.size() * sizeof(int)));
  if (is_ambisonic) sf_command(file, SFC_WAVEX_SET_AMBISONIC, nullptr, SF_AMBISONIC_B_FORMAT);
  for (auto [set, chunk] : chunks) sf_command(file, set, chunk.data(), static_cast<int>(chunk.size()));
}

SF_INFO AudioFormat::info() const {
  const bool is_raw = container == SF_FORMAT_RAW;
  return {0,
          is_raw ? 1 : static_cast<int>(rate),
          is_raw ? 1 : static_cast<int>(channels),
          container | encoding | (is_raw ? SF_ENDIAN_LITTLE : endianness),
          0,
          0};
}

int AudioFormat::integer_bits() const {
  if (is_one_of(encoding, {SF_FORMAT_FLOAT, SF_FORMAT_DOUBLE, SF_FORMAT_VORBIS, opus}) ||
      (encoding >= mp3 - 2 && encoding <= mp3))
    return 0;
  if (is_one_of(encoding, {SF_FORMAT_PCM_S8, SF_FORMAT_PCM_U8, SF_FORMAT_DPCM_8})) return 8;
  if (is_one_of(encoding, {SF_FORMAT_PCM_24, SF_FORMAT_ALAC_24, SF_FORMAT_DWVW_24})) return 24;
  if (is_one_of(encoding, {SF_FORMAT_PCM_32, SF_FORMAT_ALAC_32})) return 32;
  return encoding == SF_FORMAT_ALAC_20 ? 20 : 16;
}

std::size_t AudioFormat::bytes_per_sample() const {
  const std::map<int, std::size_t> sizes{{SF_FORMAT_PCM_S8, 1}, {SF_FORMAT_PCM_U8, 1}, {SF_FORMAT_PCM_16, 2},
                                         {SF_FORMAT_PCM_24, 3}, {SF_FORMAT_PCM_32, 4}, {SF_FORMAT_FLOAT, 4},
                                         {SF_FORMAT_DOUBLE, 8}};
  return sizes.contains(encoding) ? sizes.at(encoding) : 0;
}

AudioFormat format_of(SNDFILE* file, const SF_INFO& info, const std::string& /*path*/) {
  AudioFormat format{info.format & SF_FORMAT_TYPEMASK,      info.format & SF_FORMAT_SUBMASK,
                     info.format & SF_FORMAT_ENDMASK,       static_cast<std::size_t>(info.channels),
                     static_cast<std::size_t>(info.frames), static_cast<double>(info.samplerate),
                     Tags::read(file, info.channels)};
  format.speakers = speakers_of(format);
  return format;
}

int encoding_named(const std::string& name) {
  return std::map<std::string, int>{{"s16", SF_FORMAT_PCM_16}, {"u16", SF_FORMAT_PCM_16},
                                    {"s24", SF_FORMAT_PCM_24}, {"s32", SF_FORMAT_PCM_32},
                                    {"f32", SF_FORMAT_FLOAT},  {"f64", SF_FORMAT_DOUBLE}}
      .at(name);
}

AudioFormat output_format(const std::string& path, const AudioFormat& source,
                          const std::string& encoding_name, bool source_is_binding,
                          const std::string& container_name) {
  AudioFormat format = source;
  format.container = container_for(container_name.empty() ? path : "out." + container_name, source.container);
  // libsndfile reads an extensible header in either byte order, but writes only the usual one.
  if (format.container != source.container || format.container == SF_FORMAT_WAVEX)
    format.endianness = SF_ENDIAN_FILE;
  // Only the extensible header has a channel layout.
  if (format.container == SF_FORMAT_WAV && source.container != SF_FORMAT_WAV &&
      !source.tags.channel_map.empty())
    format.container = SF_FORMAT_WAVEX;
  if (format.container != SF_FORMAT_RAW &&
      (format.rate != std::round(format.rate) || format.rate > INT_MAX)) {
    reject("the rate is {} Hz, and {} can hold only a whole number below 2^31; write .raw instead",
           format.rate, path);
  }

  const auto fits = [&](int encoding) {
    format.encoding = encoding;
    const SF_INFO info = format.info();
    return sf_format_check(&info) == SF_TRUE;
  };
  if (std::ranges::none_of(encoding_name.empty()
                               ? encodings_for(path, source, format.container, source_is_binding)
                               : std::vector{encoding_named(encoding_name)},
                           fits)) {
    reject(
        "{} cannot hold {} channels of {} samples; choose another --format, or another container such as "
        ".wav or .raw",
        path, format.channels, encoding_name.empty() ? "the input's" : encoding_name);
  }

  const double bytes =
      static_cast<double>(format.frames) *
      static_cast<double>(format.channels * std::max<std::size_t>(format.bytes_per_sample(), 1));
  if (bytes > most_riff_bytes && is_one_of(format.container, {SF_FORMAT_WAV, SF_FORMAT_WAVEX})) {
    format.container = SF_FORMAT_RF64;
    format.endianness = SF_ENDIAN_FILE;
  }
  if (bytes > most_riff_bytes && (format.container == SF_FORMAT_AIFF || !fits(format.encoding)))
    reject("{} cannot pass 4 GB; write .wav, .w64 or .caf, with a --format", path);
  return format;
}

}  // namespace gyre::cli
