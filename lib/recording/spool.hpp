#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace gyre::detail {

// Keeps a stream that must be read more than once: in memory while it fits, and then in a temporary file.
// That has no name, so nothing can leave it behind. Every function throws std::system_error if the system
// fails it.
class Spool {
 public:
  explicit Spool(std::size_t memory_bytes) : memory_bytes_(memory_bytes) {}

  void append(std::span<const std::byte> bytes);
  // Once everything has been appended.
  void read(std::uint64_t offset, std::span<std::byte> bytes);

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  void open_file();
  [[noreturn]] void fail() const;

  std::size_t memory_bytes_;
  std::vector<std::byte> memory_;
  std::string folder_;
  std::unique_ptr<std::FILE, Closer> file_;
};

}  // namespace gyre::detail
