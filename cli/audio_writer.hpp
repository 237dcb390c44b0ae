#pragma once

#include <cstdint>
#include <span>

#include "audio_format.hpp"
#include "output_file.hpp"

namespace gyre::cli {

// Writes an OutputFile. Integer samples are rounded to nearest and saturate, and NaN becomes 0.
class AudioWriter {
 public:
  AudioWriter(const std::string& path, const AudioFormat& format);

  template <class T>
  void write(std::span<const T> samples);

  // Also reports any clipping, with `remedy`.
  void commit(std::string_view remedy);

 private:
  // libsndfile does not report every failed write, so it writes through these, which remember.
  struct Sink {
    int descriptor;
    int error = 0;
  };

  template <class Integer, class T>
  const Integer* quantize(std::span<const T> samples, std::vector<Integer>& room);
  void require_written(bool succeeded) const;

  OutputFile output_;
  Sink sink_;
  int bits_;
  std::size_t batch_samples_;
  SoundFile file_{nullptr, sf_close};
  std::vector<short> shorts_;
  std::vector<int> ints_;
  std::uint64_t clipped_ = 0;
};

}  // namespace gyre::cli
