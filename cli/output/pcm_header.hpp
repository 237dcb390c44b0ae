#pragma once

#include "audio_format.hpp"

namespace gyre::cli {

// What precedes the samples of a WAV, RF64, W64, AIFF or CAF file. libsndfile cannot send these to a pipe or
// grow a WAV file into RF64, drops loops and some layouts, and miscounts the frames of some AIFF and CAF
// files.
class PcmHeader {
 public:
  // Raw counts too, with a header of no bytes.
  static bool is_for(int container);

  // `mask` is the WAVE channel mask to state, or 0. If the header can be corrected, it keeps its size.
  PcmHeader(const AudioFormat& format, std::uint32_t mask, std::vector<Chunk> metadata,
            bool can_be_corrected);

  // Without a length, the samples run to the end of the file.
  std::string bytes(std::optional<std::uint64_t> frames) const;
  // What must follow the samples.
  std::string padding(std::uint64_t frames) const;
  int sample_order() const;

 private:
  std::string wave_format() const;
  std::string wave(std::optional<std::uint64_t> frames) const;
  std::string wave64(std::uint64_t frames) const;
  std::string aiff(std::uint64_t frames) const;
  std::string caf(std::optional<std::uint64_t> frames) const;

  AudioFormat format_;
  std::uint32_t mask_;
  std::vector<Chunk> metadata_;
  bool has_room_for_rf64_;
  std::uint64_t sample_bytes_;
  std::uint64_t frame_bytes_;
};

// Whether the header can be written once, ahead of any number of samples.
bool can_stream(int container);
bool passes_4_gb(const AudioFormat& format, std::uint64_t frames);
// Rejects the length if the container counts in 32 bits, and they are too few. `name` is the file's.
void require_room(const AudioFormat& format, std::uint64_t frames, const std::string& name);

}  // namespace gyre::cli
