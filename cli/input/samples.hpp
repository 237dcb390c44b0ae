#pragma once

#include <memory>

#include "input/audio_extent.hpp"
#include "input/splice.hpp"

namespace gyre::cli {

// The frames of an input, interleaved, with integers scaled to the range -1 to 1.
class Samples {
 public:
  virtual ~Samples() = default;

  // The frames from `first` on. Returns how many, which is fewer only at the end. A pipe's are read in order.
  virtual std::size_t read(std::size_t first, std::span<float> samples) = 0;
  virtual std::size_t read(std::size_t first, std::span<double> samples) = 0;
  // Only for signed 16-bit PCM, which comes as it is.
  virtual std::size_t read(std::size_t first, std::span<std::int16_t> samples) = 0;
};

struct OpenAudio {
  AudioFormat format;
  std::unique_ptr<Samples> samples;
};

// How samples of a fixed size lie in the bytes.
struct SampleLayout {
  int encoding = 0;
  bool is_big_endian = false;
  // For 24 bits at the bottom of 32.
  bool ignores_top_byte = false;

  // 0 for a codec.
  std::size_t bytes() const;
};

// Samples of a fixed size, which need no header to be read. Sets the format's length.
OpenAudio open_plain(InputBytes& bytes, const AudioExtent& extent, const SampleLayout& layout,
                     AudioFormat format);

// Samples that libsndfile decodes, from one stream after another. The format has their total length.
OpenAudio open_decoded(InputBytes& bytes, std::vector<Splice> streams, AudioFormat format);

// Decodes the rest of a sound to learn its length. Damage is refused; but if `is_cut` is given, damage with
// no audio after it only sets that.
std::size_t count_frames(InputBytes& bytes, SplicedSound& sound, bool* is_cut = nullptr);

// Refuses a stream that cannot follow the first. `index` counts from 0.
void require_same_signal(InputBytes& bytes, const AudioFormat& first, const SF_INFO& next, std::size_t index);

}  // namespace gyre::cli
