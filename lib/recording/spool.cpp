#include "recording/spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace gyre::detail {

void Spool::open_file() {
  const char* chosen = std::getenv("TMPDIR");
  folder_ = chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
  std::string path = folder_ + "/gyre-XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0) fail();
  std::remove(path.c_str());
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  file_.reset(fdopen(descriptor, "w+b"));
  if (!file_) {
    close(descriptor);
    fail();
  }
}

void Spool::append(std::span<const std::byte> bytes) {
  if (!file_ && memory_.size() + bytes.size() <= memory_bytes_) {
    memory_.insert(memory_.end(), bytes.begin(), bytes.end());
    return;
  }
  if (!file_) {
    open_file();
    if (!memory_.empty()) append(std::exchange(memory_, {}));
  }
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
}

void Spool::read(std::uint64_t offset, std::span<std::byte> bytes) {
  static_assert(sizeof(off_t) >= sizeof(offset));
  if (!file_) {
    std::copy_n(memory_.data() + offset, bytes.size(), bytes.data());
  } else if (fseeko(file_.get(), static_cast<off_t>(offset), SEEK_SET) != 0 ||
             std::fread(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) {
    fail();
  }
}

void Spool::fail() const {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(),
                          "this zero-phase filter rings for so long that the stream must be read "
                          "twice, but it cannot be kept in " +
                              folder_ + " (TMPDIR chooses the folder)");
}

}  // namespace gyre::detail
