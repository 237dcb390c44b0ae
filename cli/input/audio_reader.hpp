#pragma once

#include <span>

#include "arguments.hpp"
#include "input/samples.hpp"

namespace gyre::cli {

// A file or a pipe, with or without a header, read to the end of its data. Integers are scaled to the range
// -1 to 1.
class AudioReader {
 public:
  explicit AudioReader(const InputArguments& arguments);

  const AudioFormat& format() const { return audio_.format; }
  // For messages.
  const std::string& name() const { return bytes_.name(); }

  // Only if the format's frames are known.
  template <class T>
  void read(std::size_t first_frame, std::span<T> samples) {
    audio_.samples->read(first_frame, samples);
  }

  // Returns the number of frames, which is less than there is room for only at the end. The last call is the
  // one that returns 0.
  template <class T>
  std::size_t read_next(std::span<T> samples) {
    const std::size_t frames = audio_.samples->read(position_, samples);
    position_ += frames;
    has_ended_ = frames == 0;
    return frames;
  }

  // Whether the input is that very file, under any name.
  bool is_file_at(const std::string& path) const;
  // Whether a pipe has ended without a frame, as when the program before it fails.
  bool is_empty_pipe() const;

  // Fails if writing there could destroy audio that was not read for certain. A pipe's doubts come at its
  // end.
  void require_safe_to_write(const std::string& output_path) const;

 private:
  InputBytes bytes_;
  OpenAudio audio_;
  std::size_t position_ = 0;
  bool has_ended_ = false;
};

}  // namespace gyre::cli
