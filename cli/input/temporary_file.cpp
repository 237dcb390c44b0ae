#include "input/temporary_file.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "messages.hpp"

namespace gyre::cli {

TemporaryFile::TemporaryFile() {
  const char* chosen = std::getenv("TMPDIR");
  folder_ = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  std::string pattern = folder_ + "/gyre-XXXXXX";
  descriptor_ = mkstemp(pattern.data());
  if (descriptor_ < 0) fail_to_use();
  unlink(pattern.c_str());
}

TemporaryFile::~TemporaryFile() { close(descriptor_); }

void TemporaryFile::fail_to_use() const {
  fail("cannot use a temporary file in {}: {}; set TMPDIR to another folder", folder_, std::strerror(errno));
}

void TemporaryFile::append(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor_, bytes.data(), bytes.size());
    if (count < 0) fail_to_use();
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

void TemporaryFile::take(std::span<std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor_, bytes.data(), bytes.size(), taken_);
    if (count <= 0) fail_to_use();
    taken_ += count;
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

}  // namespace gyre::cli
