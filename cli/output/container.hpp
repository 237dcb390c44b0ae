#pragma once

#include <exception>

#include "audio_format.hpp"
#include "output_file.hpp"

namespace gyre::cli {

// Everything in an output file that is around the samples. libsndfile encodes those.
class Container {
 public:
  Container(const Container&) = delete;
  Container& operator=(const Container&) = delete;
  virtual ~Container() = default;

  SNDFILE* encoder() const { return encoder_.get(); }
  // Throws if a write failed, whether or not libsndfile said so.
  void require_written(bool succeeded) const;
  void add_frames(std::uint64_t frames);

  // Completes the file, and names the metadata that it lacks.
  virtual Names finish() = 0;

 protected:
  Container(const OutputFile& output, AudioFormat format) : output_(output), format_(std::move(format)) {}

  // The encoder sees a file that begins at `origin`; without one, it sees an empty file that it appends to.
  void open_encoder(SF_INFO info, std::optional<std::int64_t> origin);
  void close_encoder();
  // sox tells a format from its first read of a pipe, and fails if that is only a header.
  void send_with_first_samples(std::string header) { unsent_ = std::move(header); }

  const OutputFile& output() const { return output_; }
  const AudioFormat& format() const { return format_; }
  std::uint64_t frames() const { return frames_; }

 private:
  void send(std::string_view bytes);
  sf_count_t seek(sf_count_t offset, int whence) const;

  const OutputFile& output_;
  AudioFormat format_;
  std::optional<std::int64_t> origin_;
  std::uint64_t frames_ = 0;
  std::string unsent_;
  std::exception_ptr failure_;  // It may not pass through libsndfile, which is C.
  SoundFile encoder_{nullptr, sf_close};
};

// `mask` is the WAVE channel mask to state, or 0.
std::unique_ptr<Container> open_container(const OutputFile& output, const AudioFormat& format,
                                          std::uint32_t mask);

}  // namespace gyre::cli
