#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace gyre::cli {

// Whoever read the output has stopped, as `head` does. That is no failure.
struct ClosedPipe {};

// A file that appears whole or not at all. It is written beside its path and renamed by commit(); an
// exception or a fatal signal before then removes it, and leaves what was there. Only one may exist at a
// time.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  const std::string& path() const { return path_; }
  int descriptor() const { return descriptor_; }

  void write(std::string_view bytes) const;
  void commit();

 private:
  [[noreturn]] void fail_to_write() const;

  std::string path_;
  std::filesystem::path target_;  // With links followed.
  std::string temporary_;         // Empty for a device or a pipe, which is written directly.
  bool replaces_ = false;
  int descriptor_ = -1;
};

}  // namespace gyre::cli
