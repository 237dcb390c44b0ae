#pragma once

#include <sndfile.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "metadata/tags.hpp"

namespace gyre::cli {

using SoundFile = std::unique_ptr<SNDFILE, int (*)(SNDFILE*)>;

// libsndfile has had these since 1.0.29 and 1.1, and the values are fixed.
inline constexpr int opus_encoding = 0x64;
inline constexpr int mp3_encoding = 0x82;
inline constexpr int mpeg_container = 0x230000;

bool is_one_of(int value, std::initializer_list<int> choices);

struct AudioFormat {
  int container = SF_FORMAT_WAV;
  int encoding = SF_FORMAT_FLOAT;
  int endianness = SF_ENDIAN_FILE;
  std::size_t channels = 1;
  std::size_t frames = 0;
  double rate = 0;
  Tags tags;
  // If not, as for a pipe, `frames` is an estimate or 0.
  bool frames_are_known = true;
  // For headerless 16-bit samples whose zero is at 32768.
  bool is_unsigned = false;
  // For each channel, its speaker's bit in a WAVE channel mask, or 0. Empty if the file gives no layout.
  std::vector<std::uint32_t> speakers = {};
  // Whether the file says so, as opposed to giving no layout.
  bool has_no_speakers = false;
  // An AIFF or CAF file's rate, if it is not the whole number in `rate`; or else 0.
  double fractional_rate = 0;
  // What a lossy source spends on all its channels, in bits a second; or else 0.
  double bit_rate = 0;

  double exact_rate() const { return fractional_rate > 0 ? fractional_rate : rate; }
  // libsndfile takes at most 1024 channels, so a headerless file goes through it as one.
  SF_INFO info() const;
  // 0 if the samples are not integers.
  int integer_bits() const;
  // 0 if they are compressed.
  std::size_t bytes_per_sample() const;
  bool is_alac() const;
  // MPEG audio, Vorbis or Opus.
  bool is_lossy() const;
};

// What libsndfile knows of an open file. `path` is empty if the file cannot be opened again.
AudioFormat format_of(SNDFILE* file, const SF_INFO& info, const std::string& path);

// From "s16" and the like.
int encoding_named(const std::string& name);

// Such as "GSM 6.10", for messages.
std::string name_of_encoding(int encoding);

// The source's format as far as the path's extension allows, unless an encoding is named. A container's name,
// such as "wav", overrides the extension; where there is neither, as for "-", the output is raw if the source
// is, or else WAV. In place, the source's container stays unless one is named. Rejects what cannot be.
AudioFormat output_format(const std::string& path, const AudioFormat& source,
                          const std::string& encoding_name, bool source_is_binding,
                          const std::string& container_name = "", bool is_in_place = false);

}  // namespace gyre::cli
