#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/temporary_file.hpp"
#include "messages.hpp"
#include "metadata/bytes.hpp"
#include "system.hpp"

namespace gyre::cli {

// A position or a length in bytes.
using Offset = std::uint64_t;

// Past the end of any input, and far from overflow.
constexpr Offset endless = Offset{1} << 62U;

// The bytes of a file or a pipe, by position. A pipe's are held from the last release() to the furthest that
// was asked for. Every call waits for its answer, so none depends on timing.
class InputBytes {
 public:
  // "-" is standard input.
  explicit InputBytes(const std::string& path);
  InputBytes(const InputBytes&) = delete;
  InputBytes& operator=(const InputBytes&) = delete;

  // For messages.
  const std::string& name() const { return name_; }
  // Where the same bytes can be opened again, or empty.
  const std::string& path() const { return path_; }
  bool is_pipe() const { return is_pipe_; }
  // Whether it was a file from the start.
  bool is_file() const { return status_.is_regular; }
  // Of a pipe, what has come so far.
  Offset size() const { return size_; }

  // Whether there are at least so many bytes.
  bool reaches(Offset end);
  // These two give less only at the end.
  std::size_t read(Offset at, std::span<char> to);
  std::string peek(Offset at, std::size_t count);
  bool has(Offset at, std::string_view text) { return peek(at, text.size()) == text; }

  // In a file, where the text next begins; or else its size.
  Offset find(Offset from, std::string_view text);

  // Nothing before this will be asked for again.
  void release(Offset before);
  // Discards the rest of a pipe.
  void drain();
  // Turns a pipe, none of it released, into a temporary file.
  void spool();

  // Whether these bytes are that file's. A pipe that has ended may have come from any file of its length.
  bool may_be(const FileStatus& file) const;

  // Warns that some of the audio may be missing or misread. The text follows the input's name.
  template <class... Values>
  void doubt(fmt::format_string<Values...> text, Values&&... values) {
    warn("{} {}", name_, fmt::format(text, std::forward<Values>(values)...));
    is_in_doubt_ = true;
  }
  // Each is a count and its unit.
  void doubt_unfinished(std::string_view declared, std::string_view found) {
    doubt("has an unfinished header, which says {}. Using all {} that follow it", declared, found);
  }
  bool is_in_doubt() const { return is_in_doubt_; }

  template <class... Values>
  [[noreturn]] void refuse(fmt::format_string<Values...> text, Values&&... values) const {
    fail("cannot read {}: {}", name_, fmt::format(text, std::forward<Values>(values)...));
  }

 private:
  void receive();

  std::string name_;
  std::string path_;
  Descriptor file_;
  FileStatus status_;
  std::optional<TemporaryFile> spool_;
  bool is_pipe_ = false;
  bool has_ended_ = false;
  bool is_in_doubt_ = false;
  Offset origin_ = 0;  // Standard input may be a file that is partly read.
  Offset size_ = 0;
  std::string held_;  // Of a file, the neighbourhood of the last peek().
  Offset held_from_ = 0;
};

}  // namespace gyre::cli
