#pragma once

#include <exception>
#include <vector>

#include "audio_format.hpp"
#include "input/input_bytes.hpp"

namespace gyre::cli {

// libsndfile believes headers, and reads one stream to a file. So it is shown a file that is made of parts of
// the input, with corrections.
class Splice {
 public:
  Splice& add(Offset from, Offset to);
  Splice& add(std::string text);
  Splice& add(const Splice& other);
  // Puts text in place of the input's bytes from `at`.
  void correct(Offset at, const std::string& text);

  Offset size() const { return pieces_.empty() ? 0 : pieces_.back().end; }
  std::size_t read(InputBytes& bytes, Offset at, std::span<char> to) const;

  // Keeps the MPEG decoder from estimating a length, at which libsndfile would stop.
  bool hides_its_end = false;
  // Lets libsndfile open the whole input by name, as it knows a few formats only by their extensions.
  bool goes_by_name = false;

 private:
  struct Piece {
    Offset start;  // In the splice.
    Offset end;
    Offset source;  // In the input, unless there is text.
    std::string text;
  };

  std::vector<Piece> pieces_;
};

// A splice, opened by libsndfile.
class SplicedSound {
 public:
  // `info` describes a headerless one.
  SplicedSound(InputBytes& bytes, Splice splice, const SF_INFO& info = {});
  SplicedSound(const SplicedSound&) = delete;
  SplicedSound& operator=(const SplicedSound&) = delete;

  bool is_open() const { return file_ != nullptr; }
  // If it is not, refuses the input in libsndfile's words.
  void require_open() const;
  SNDFILE* file() const { return file_.get(); }
  const SF_INFO& info() const { return info_; }
  AudioFormat format(const HeaderFacts& header = {}) const;
  // The first 2 KB of what libsndfile noted while it opened the file.
  std::string opening_log() const;

  // Returns the number of samples. T is float, double, int or std::int16_t.
  template <class T>
  std::size_t read(std::span<T> samples);
  // Whether the decoder complained during the last read().
  bool met_damage() const { return sf_error(file()) != SF_ERR_NO_ERROR; }
  // Whether the decoder has taken all but zeros, which a crash may leave in space that was reserved.
  bool is_at_end() const;

 private:
  static SF_VIRTUAL_IO virtual_io();
  sf_count_t read_shorts(std::size_t count);

  InputBytes& bytes_;
  Splice splice_;
  SF_INFO info_;
  sf_count_t position_ = 0;
  Offset false_end_ = 0;
  std::exception_ptr failure_;  // It must not pass through libsndfile.
  std::vector<short> shorts_;
  std::optional<short> spare_;
  SoundFile file_{nullptr, sf_close};
};

}  // namespace gyre::cli
