#include "audio_format.hpp"

#include <algorithm>
#include <cmath>

#include "metadata/speakers.hpp"

namespace gyre::cli {

bool is_one_of(int value, std::initializer_list<int> choices) {
  return std::ranges::count(choices, value) > 0;
}

void AudioFormat::note_exact_rate(double exact) {
  if (exact != rate && std::abs(exact - rate) < 1) fractional_rate = exact;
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
  if (is_one_of(encoding, {SF_FORMAT_FLOAT, SF_FORMAT_DOUBLE}) || is_lossy()) return 0;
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

bool AudioFormat::is_alac() const {
  return is_one_of(encoding, {SF_FORMAT_ALAC_16, SF_FORMAT_ALAC_20, SF_FORMAT_ALAC_24, SF_FORMAT_ALAC_32});
}

bool AudioFormat::is_lossy() const {
  return is_one_of(encoding, {SF_FORMAT_VORBIS, SF_FORMAT_OPUS, SF_FORMAT_MPEG_LAYER_I,
                              SF_FORMAT_MPEG_LAYER_II, SF_FORMAT_MPEG_LAYER_III});
}

AudioFormat format_of(SNDFILE* file, const SF_INFO& info, const std::string& path,
                      const HeaderFacts& header) {
  AudioFormat format{info.format & SF_FORMAT_TYPEMASK,
                     info.format & SF_FORMAT_SUBMASK,
                     info.format & SF_FORMAT_ENDMASK,
                     static_cast<std::size_t>(info.channels),
                     static_cast<std::size_t>(info.frames),
                     static_cast<double>(info.samplerate),
                     Tags::read(file, info, path, header.chunks)};
  read_speakers(file, header, format);
  return format;
}

std::string name_of_encoding(int encoding) {
  SF_FORMAT_INFO info{encoding, nullptr, nullptr};
  sf_command(nullptr, SFC_GET_FORMAT_INFO, &info, sizeof(info));
  return info.name != nullptr ? info.name : "the input's encoding";
}

int encoding_named(const std::string& name) {
  return std::map<std::string, int>{{"s16", SF_FORMAT_PCM_16}, {"u16", SF_FORMAT_PCM_16},
                                    {"s24", SF_FORMAT_PCM_24}, {"s32", SF_FORMAT_PCM_32},
                                    {"f32", SF_FORMAT_FLOAT},  {"f64", SF_FORMAT_DOUBLE}}
      .at(name);
}

}  // namespace gyre::cli
