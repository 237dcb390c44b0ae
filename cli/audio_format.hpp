#pragma once

#include <sndfile.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "metadata/tags.hpp"

namespace gyre::cli {

using SoundFile = std::unique_ptr<SNDFILE, int (*)(SNDFILE*)>;

// How the header of a WAV, RF64 or W64 file numbers encodings.
inline constexpr std::uint64_t wave_integers = 1, wave_floats = 3, wave_alaw = 6, wave_ulaw = 7,
                               wave_mp3 = 0x55, wave_extensible = 0xFFFE;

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
  // The file's rate, if it is not the whole number in `rate`; or else 0.
  double fractional_rate = 0;
  // What a lossy source spends on all its channels, in bits a second; or else 0.
  double bit_rate = 0;

  double exact_rate() const { return fractional_rate > 0 ? fractional_rate : rate; }
  // Keeps it if `rate` was rounded from it.
  void note_exact_rate(double exact);
  // libsndfile takes at most 1024 channels, so a headerless file goes through it as one.
  SF_INFO info() const;
  // 0 if the samples are not integers.
  int integer_bits() const;
  // Of linear samples, even in FLAC. 0 for mu-law, A-law and the other codecs.
  std::size_t bytes_per_sample() const;
  bool is_alac() const;
  // MPEG audio, Vorbis or Opus.
  bool is_lossy() const;
};

// What a header holds that libsndfile does not tell.
struct HeaderFacts {
  std::vector<SourceChunk> chunks = {};
  // Of WAV, RF64 or W64: whether it has a channel mask, even of 0.
  bool is_extensible = false;
  // Families 0 and 1 are speakers, as all of Vorbis is.
  std::uint64_t opus_mapping_family = 0;
};

// Of an open file. `path` is empty if it cannot be opened again.
AudioFormat format_of(SNDFILE* file, const SF_INFO& info, const std::string& path, const HeaderFacts& header);

// From "s16" and the like.
int encoding_named(const std::string& name);

// Such as "GSM 6.10", for messages.
std::string name_of_encoding(int encoding);

}  // namespace gyre::cli
