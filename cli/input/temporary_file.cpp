#include "input/temporary_file.hpp"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "messages.hpp"

namespace gyre::cli {

TemporaryFile::TemporaryFile() {
  const char* chosen = std::getenv("TMPDIR");
  folder_ = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  std::string pattern = folder_ + "/gyre-XXXXXX";
  file_ = Descriptor::create(pattern);
  if (!file_) fail_to_use();
  std::remove(pattern.c_str());
}

void TemporaryFile::fail_to_use() const {
  fail("cannot use a temporary file in {}: {}; set TMPDIR to another folder", folder_, std::strerror(errno));
}

void TemporaryFile::append(std::span<const std::byte> bytes) {
  if (!file_.write({reinterpret_cast<const char*>(bytes.data()), bytes.size()})) fail_to_use();
}

void TemporaryFile::take(std::span<std::byte> bytes) {
  while (!bytes.empty()) {
    const std::ptrdiff_t count = file_.read_at(taken_, {reinterpret_cast<char*>(bytes.data()), bytes.size()});
    if (count <= 0) fail_to_use();
    taken_ += static_cast<std::uint64_t>(count);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
}

}  // namespace gyre::cli
