#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "system.hpp"

namespace gyre::cli {

// Whoever read the output has stopped, as `head` does. That is no failure.
struct ClosedPipe {};

// A file that appears whole or not at all. It is written beside its path and renamed by commit(); an
// exception or a fatal signal before then removes it, and leaves what was there. Only one may exist at a
// time. A device or a pipe is written directly, and so is standard output, whose path is "-".
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // The open descriptor that a path such as /dev/stdout stands for, or -1.
  static int descriptor_named(std::string_view path);
  // Whether it would be written directly.
  static bool is_stream(const std::string& path);
  // Of the file that would be written. All zeros if there is none.
  static FileStatus status_at(const std::string& path);

  // For messages.
  const std::string& path() const { return path_; }
  // Where the bytes are until commit(). Empty if they are written directly.
  const std::string& temporary_path() const { return temporary_; }
  bool can_seek() const { return start_ >= 0; }
  const Descriptor& file() const { return file_; }

  void write(std::string_view bytes) const;
  // Replaces the first bytes that were written. Needs can_seek().
  void overwrite_start(std::string_view bytes) const;
  void commit();

 private:
  void open_directly(Descriptor file);
  [[noreturn]] void fail_to_write() const;

  std::string path_;
  std::filesystem::path target_;  // With links followed.
  std::string temporary_;
  bool replaces_ = false;
  bool is_committed_ = false;
  Descriptor file_;
  std::int64_t start_ = 0;  // Standard output may be a file that holds something already.
};

// Rejects a call that would write over a file that it reads for another purpose.
void require_apart(std::string_view flag, const std::string& output_path, const std::string& input_path);

}  // namespace gyre::cli
