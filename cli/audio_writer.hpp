#pragma once

#include <cstdint>
#include <span>

#include "audio_format.hpp"
#include "metadata/speakers.hpp"
#include "output/container.hpp"
#include "output_file.hpp"

namespace gyre::cli {

// Writes an OutputFile. Integer samples are rounded to nearest and saturate, and NaN becomes 0.
class AudioWriter {
 public:
  AudioWriter(const std::string& path, const AudioFormat& format);

  // Whole frames, with the channels in the source's order. Integers are only for signed 16-bit PCM.
  template <class T>
  void write(std::span<const T> samples);

  // For integers that were saturated before they came here.
  void count_clipped(std::uint64_t samples) { clipped_ += samples; }

  // Also reports what could not be kept, and any clipping, with `remedy`.
  void commit(std::string_view remedy);

 private:
  void write_batch(std::span<const std::int16_t> samples);
  template <class T>
  void write_batch(std::span<const T> samples);
  template <class Integer, class T>
  std::span<Integer> quantize(std::span<const T> samples, std::vector<Integer>& room);
  template <class T>
  std::span<const float> limit(std::span<const T> samples);

  OutputFile output_;
  Arrangement arrangement_;
  std::unique_ptr<Container> container_;
  int bits_;
  bool is_unsigned_;
  float lossy_limit_;  // 0 if the encoding is not lossy.
  std::size_t channels_;
  std::size_t batch_samples_;
  std::vector<short> shorts_;
  std::vector<int> ints_;
  std::vector<float> floats_;
  std::uint64_t clipped_ = 0;
};

}  // namespace gyre::cli
