#include "recording/spool.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>
#if defined(_WIN32)
#include <filesystem>
#include <random>
#endif

namespace gyre::detail {
namespace {

// In `folder`, which it chooses if that is empty. Returns a descriptor, or -1.
int open_nameless_file(std::string& folder) {
#if defined(_WIN32)
  std::error_code ignored;
  const std::filesystem::path place =
      folder.empty() ? std::filesystem::temp_directory_path(ignored) : std::filesystem::path(folder);
  if (folder.empty()) folder = "the temporary folder";
  std::random_device random;
  const std::string name = "gyre-" + std::to_string(random()) + std::to_string(random());
  return _wopen((place / name).c_str(),
                _O_CREAT | _O_EXCL | _O_RDWR | _O_BINARY | _O_TEMPORARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
#else
  if (folder.empty()) folder = "/tmp";
  std::string path = folder + "/gyre-XXXXXX";
  const int descriptor = mkstemp(path.data());
  if (descriptor < 0) return -1;
  std::remove(path.c_str());
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return descriptor;
#endif
}

}  // namespace

void Spool::open_file() {
  if (const char* chosen = std::getenv("TMPDIR")) folder_ = chosen;
  const int descriptor = open_nameless_file(folder_);
  if (descriptor < 0) fail();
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
