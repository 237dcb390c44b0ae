#pragma once

#include <span>
#include <string>

#include "system.hpp"

namespace gyre::cli {

// A file in TMPDIR that has no name, so nothing can leave it behind.
class TemporaryFile {
 public:
  TemporaryFile();

  const Descriptor& file() const { return file_; }
  void append(std::span<const std::byte> bytes);
  // The next bytes, in the order that they were appended.
  void take(std::span<std::byte> bytes);

 private:
  [[noreturn]] void fail_to_use() const;

  std::string folder_;
  Descriptor file_;
  std::uint64_t taken_ = 0;
};

}  // namespace gyre::cli
