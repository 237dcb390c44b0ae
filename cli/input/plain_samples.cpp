#include <algorithm>

#include "input/samples.hpp"

namespace gyre::cli {
namespace {

// libsndfile sees one endless channel with no header, so none of its limits apply.
class PlainSamples final : public Samples {
 public:
  PlainSamples(InputBytes& bytes, const AudioExtent& extent, const SampleLayout& layout,
               const AudioFormat& format)
      : bytes_(bytes),
        extent_(extent),
        layout_(layout),
        channels_(format.channels),
        is_unsigned_(format.is_unsigned),
        sound_(bytes, Splice().add(extent.start(), endless),
               {0, 1, 1,
                SF_FORMAT_RAW | layout.encoding | (layout.is_big_endian ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE),
                0, 0}) {
    sound_.require_open();
    if (!bytes.is_pipe()) extent_.report(frame_bytes());
  }

  std::size_t frames() {
    return (bytes_.is_pipe() ? extent_.expected_length() : extent_.length()) / frame_bytes();
  }

  std::size_t read(std::size_t first, std::span<float> samples) override { return read_as(first, samples); }
  std::size_t read(std::size_t first, std::span<double> samples) override { return read_as(first, samples); }
  std::size_t read(std::size_t first, std::span<std::int16_t> samples) override {
    return read_as(first, samples);
  }

 private:
  std::size_t frame_bytes() const { return channels_ * layout_.bytes(); }

  template <class T>
  std::size_t read_as(std::size_t first, std::span<T> samples) {
    const std::size_t end =
        extent_.length((first + samples.size() / channels_) * frame_bytes()) / frame_bytes();
    if (end <= first) {
      if (bytes_.is_pipe()) extent_.report(frame_bytes());
      return 0;
    }
    if (first != position_) sf_seek(sound_.file(), static_cast<sf_count_t>(first * channels_), SEEK_SET);
    convert(samples.first((end - first) * channels_));
    position_ = end;
    bytes_.release(extent_.start() + end * frame_bytes());
    return end - first;
  }

  void convert(std::span<std::int16_t> samples) {
    if (sound_.read(samples) != samples.size()) bytes_.refuse("{}", sf_strerror(sound_.file()));
  }

  template <class T>
  void convert(std::span<T> samples) {
    slots_.resize(layout_.ignores_top_byte ? samples.size() : 0);
    if ((slots_.empty() ? sound_.read(samples) : sound_.read(std::span(slots_))) != samples.size())
      bytes_.refuse("{}", sf_strerror(sound_.file()));
    std::ranges::transform(slots_, samples.begin(),
                           [](int slot) { return static_cast<T>(slot << 8) * T(0x1p-31); });
    if (!is_unsigned_) return;
    // They were read as signed, which is half of the range away.
    for (T& sample : samples) sample += sample < 0 ? T{1} : T{-1};
  }

  InputBytes& bytes_;
  AudioExtent extent_;
  SampleLayout layout_;
  std::size_t channels_;
  bool is_unsigned_;
  SplicedSound sound_;
  std::size_t position_ = 0;
  std::vector<int> slots_;
};

}  // namespace

std::size_t SampleLayout::bytes() const {
  if (encoding == SF_FORMAT_ULAW || encoding == SF_FORMAT_ALAW) return 1;
  AudioFormat format;
  format.encoding = encoding;
  return format.bytes_per_sample();
}

OpenAudio open_plain(InputBytes& bytes, const AudioExtent& extent, const SampleLayout& layout,
                     AudioFormat format) {
  auto samples = std::make_unique<PlainSamples>(bytes, extent, layout, format);
  format.frames = samples->frames();
  format.frames_are_known = !bytes.is_pipe();
  return {std::move(format), std::move(samples)};
}

}  // namespace gyre::cli
