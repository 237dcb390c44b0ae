#include <algorithm>

#include "input/samples.hpp"

namespace gyre::cli {
namespace {

constexpr std::size_t skipped_frames = 4096;

class DecodedSamples final : public Samples {
 public:
  DecodedSamples(InputBytes& bytes, std::vector<Splice> streams, const AudioFormat& format)
      : bytes_(bytes), streams_(std::move(streams)), channels_(format.channels), frames_(format.frames) {}

  std::size_t read(std::size_t first, std::span<float> samples) override { return read_as(first, samples); }
  std::size_t read(std::size_t first, std::span<double> samples) override { return read_as(first, samples); }
  std::size_t read(std::size_t first, std::span<std::int16_t> samples) override {
    return read_as(first, samples);
  }

 private:
  template <class T>
  std::size_t read_as(std::size_t first, std::span<T> samples) {
    const std::size_t count = std::min(samples.size() / channels_, frames_ - std::min(first, frames_));
    if (count == 0) return 0;
    seek(first);
    decode(samples.first(count * channels_));
    return count;
  }

  void open(std::size_t stream) {
    stream_ = stream;
    sound_ = std::make_unique<SplicedSound>(bytes_, streams_[stream]);
    sound_->require_open();
  }

  void rewind() {
    open(0);
    position_ = 0;
  }

  void seek(std::size_t frame) {
    if (!sound_ || frame < position_) rewind();
    // Frames are asked for in order, once or twice, and most codecs seek inexactly or not at all.
    for (std::vector<float> skipped; position_ < frame;) {
      skipped.resize(std::min(skipped_frames, frame - position_) * channels_);
      decode(std::span(skipped));
    }
  }

  template <class T>
  void decode(std::span<T> samples) {
    while (!samples.empty()) {
      const std::size_t count = sound_->read(samples);
      if (sound_->met_damage() || (count == 0 && stream_ + 1 == streams_.size())) refuse_damage();
      if (count == 0) open(stream_ + 1);
      position_ += count / channels_;
      samples = samples.subspan(count);
    }
  }

  [[noreturn]] void refuse_damage() const {
    bytes_.refuse("it is truncated or damaged after frame {} of {}", position_, frames_);
  }

  InputBytes& bytes_;
  std::vector<Splice> streams_;
  std::size_t channels_;
  std::size_t frames_;
  std::unique_ptr<SplicedSound> sound_;
  std::size_t stream_ = 0;
  std::size_t position_ = 0;
};

}  // namespace

OpenAudio open_decoded(InputBytes& bytes, std::vector<Splice> streams, AudioFormat format) {
  if (format.is_lossy() && format.frames > 0) {
    double bits = 0;
    for (const Splice& stream : streams) bits += 8 * static_cast<double>(stream.size());
    format.bit_rate = std::max(format.bit_rate, bits * format.rate / static_cast<double>(format.frames));
  }
  // Players differ in what they trim at the joins.
  if (streams.size() > 1) {
    warn("{} is a chain of {} streams; they are filtered as one, with no gaps and the first one's tags",
         bytes.name(), streams.size());
  }
  return {format, std::make_unique<DecodedSamples>(bytes, std::move(streams), format)};
}

std::size_t count_frames(InputBytes& bytes, SplicedSound& sound, bool* is_cut) {
  const auto channels = static_cast<std::size_t>(sound.info().channels);
  std::vector<float> skipped(skipped_frames * channels);
  std::size_t frames = 0;
  for (std::size_t count = 1; count > 0; frames += count / channels) {
    count = sound.read(std::span(skipped));
    if (!sound.met_damage()) continue;
    if (is_cut == nullptr || sound.read(std::span(skipped)) > 0 || !sound.is_at_end())
      bytes.refuse("it is truncated or damaged after frame {}", frames);
    *is_cut = true;
    return frames + count / channels;
  }
  return frames;
}

void require_same_signal(InputBytes& bytes, const AudioFormat& first, const SF_INFO& next,
                         std::size_t index) {
  if (static_cast<std::size_t>(next.channels) == first.channels && next.samplerate == first.rate) return;
  bytes.refuse(
      "it is a chain of streams that differ in rate or channels: the first has {} at {} Hz, and number {} "
      "has {} at {} Hz. Split it, or convert it with ffmpeg",
      first.channels, first.rate, index + 1, next.channels, next.samplerate);
}

}  // namespace gyre::cli
