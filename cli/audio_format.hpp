#pragma once

#include <sndfile.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gyre::cli {

using SoundFile = std::unique_ptr<SNDFILE, int (*)(SNDFILE*)>;

// What a file holds besides its samples.
struct Tags {
  static Tags read(SNDFILE* file, int channels);
  // Whatever the container has no place for is left out.
  void write(SNDFILE* file) const;

  std::map<int, std::string> strings;
  std::vector<int> channel_map;
  bool is_ambisonic = false;
  // libsndfile's own structures, by the command that sets them: broadcast and cart chunks, cues and loops.
  std::map<int, std::vector<char>> chunks;
};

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

  // libsndfile takes at most 1024 channels, so a headerless file goes through it as one.
  SF_INFO info() const;
  // 0 if the samples are not integers.
  int integer_bits() const;
  // 0 if they are compressed.
  std::size_t bytes_per_sample() const;
};

// What libsndfile knows of an open file. `path` is empty if the file cannot be opened again.
AudioFormat format_of(SNDFILE* file, const SF_INFO& info, const std::string& path);

// From "s16" and the like.
int encoding_named(const std::string& name);

// The source's format as far as the path's extension allows, unless an encoding is named. A container's name,
// such as "wav", overrides the extension. Rejects what cannot be.
AudioFormat output_format(const std::string& path, const AudioFormat& source,
                          const std::string& encoding_name, bool source_is_binding,
                          const std::string& container_name = "");

}  // namespace gyre::cli
