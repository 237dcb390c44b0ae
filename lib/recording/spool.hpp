#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <span>
#include <string>

namespace gyre::detail {

// A temporary file for a stream that must be read more than once. It has no name, so nothing can leave it
// behind. Every function throws std::system_error if the system fails it.
class Spool {
 public:
  Spool();

  void append(std::span<const std::byte> bytes);
  // Once everything has been appended.
  void read(std::uint64_t offset, std::span<std::byte> bytes);

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  [[noreturn]] void fail() const;

  std::string folder_;
  std::unique_ptr<std::FILE, Closer> file_;
};

}  // namespace gyre::detail
