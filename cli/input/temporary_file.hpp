#pragma once

#include <sys/types.h>

#include <span>
#include <string>

namespace gyre::cli {

// A file in TMPDIR that has no name, so nothing can leave it behind.
class TemporaryFile {
 public:
  TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();

  int descriptor() const { return descriptor_; }
  void append(std::span<const std::byte> bytes);
  // The next bytes, in the order that they were appended.
  void take(std::span<std::byte> bytes);

 private:
  [[noreturn]] void fail_to_use() const;

  std::string folder_;
  int descriptor_;
  off_t taken_ = 0;
};

}  // namespace gyre::cli
