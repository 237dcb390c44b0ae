#pragma once

#include <span>

#include "arguments.hpp"
#include "audio_format.hpp"

namespace gyre::cli {

// Any file that libsndfile reads, or a headerless one, with integers scaled to the range -1 to 1.
class AudioReader {
 public:
  explicit AudioReader(const InputArguments& arguments);

  const AudioFormat& format() const { return format_; }

  template <class T>
  void read(std::size_t first_frame, std::span<T> samples);

 private:
  SF_INFO open();
  void describe_raw(const InputArguments& arguments);
  void warn_if_truncated(sf_count_t declared_frames) const;
  void seek(std::size_t frame);
  void require_read(sf_count_t got, std::size_t wanted);

  std::string path_;
  AudioFormat format_;
  SoundFile file_{nullptr, sf_close};
  std::size_t position_ = 0;  // In samples.
  std::vector<short> shorts_;
};

}  // namespace gyre::cli
