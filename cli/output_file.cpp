#include "output_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#include <array>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <cstring>
#include <utility>

#include "messages.hpp"

namespace gyre::cli {
namespace {

constexpr std::array fatal_signals{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGABRT, SIGXCPU};

std::atomic<const char*> litter = nullptr;

void remove_litter_and_die(int signal) {
  if (const char* path = litter.load()) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

// No signal may fall between making the file and noting its name.
int create_temporary(std::string& pattern) {
  sigset_t fatal;
  sigset_t before;
  sigemptyset(&fatal);
  for (const int signal : fatal_signals) sigaddset(&fatal, signal);
  pthread_sigmask(SIG_BLOCK, &fatal, &before);
  for (const int signal : fatal_signals) {
    // Under nohup, for one, the signal must stay ignored.
    if (std::signal(signal, remove_litter_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  const int descriptor = mkstemp(pattern.data());
  if (descriptor >= 0) litter = pattern.c_str();
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return descriptor;
}

mode_t new_file_mode() {
  const mode_t mask = umask(0);
  umask(mask);
  return 0666 & ~mask;
}

std::filesystem::path real_folder_of(const std::filesystem::path& path) {
  std::error_code error;
  return std::filesystem::canonical(std::filesystem::absolute(path, error).parent_path(), error);
}

// Such as /proc/123/fd/5, of any process.
bool is_in_descriptor_folder(const std::filesystem::path& path) {
  const std::string folder = real_folder_of(path);
  return folder == "/dev/fd" || (folder.starts_with("/proc/") && folder.ends_with("/fd"));
}

// -1 unless the path is such as /dev/fd/5, however it is spelt.
int descriptor_at(const std::filesystem::path& path) {
  const std::filesystem::path folder = real_folder_of(path);
  const auto is_in = [&](const char* own) { return folder == real_folder_of(own); };
  if (folder.empty() || !(is_in("/dev/fd/0") || is_in("/proc/self/fd/0") || is_in("/proc/thread-self/fd/0")))
    return -1;
  const std::string name = path.filename();
  const char* end = name.data() + name.size();
  int descriptor = -1;
  return std::from_chars(name.data(), end, descriptor).ptr == end ? descriptor : -1;
}

// It stops at a descriptor, to which /dev/stdout is one link.
std::filesystem::path follow_links(std::filesystem::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && !is_in_descriptor_folder(path) && std::filesystem::is_symlink(path, error);
       ++hops)
    path = path.parent_path() / std::filesystem::read_symlink(path);
  return path;
}

// The user's own, and the access list. The others are the system's to give.
void copy_extended_attributes([[maybe_unused]] const char* from, [[maybe_unused]] int to) {
#ifdef __linux__
  constexpr const char* access_list = "system.posix_acl_access";
  // A new file inherits one from its folder, which the old file may have shed.
  fremovexattr(to, access_list);
  constexpr std::size_t most_bytes = 65536;
  std::string names(most_bytes, '\0');
  std::string value(most_bytes, '\0');
  const ssize_t end = listxattr(from, names.data(), names.size());
  for (const char* name = names.data(); name - names.data() < end; name += std::strlen(name) + 1) {
    if (!std::string_view(name).starts_with("user.") && std::strcmp(name, access_list) != 0) continue;
    const ssize_t size = getxattr(from, name, value.data(), value.size());
    if (size >= 0) fsetxattr(to, name, value.data(), static_cast<std::size_t>(size), 0);
  }
#endif
}

// Only root may give a file away, but anyone may keep a group of their own.
bool copy_owners(const struct stat& from, int to) {
  return fchown(to, from.st_uid, from.st_gid) == 0 || fchown(to, static_cast<uid_t>(-1), from.st_gid) == 0;
}

}  // namespace

// To open it anew would lose its position and its mode.
int OutputFile::descriptor_named(std::string_view path) {
  return path == "-" ? STDOUT_FILENO : descriptor_at(follow_links(path));
}

bool OutputFile::is_stream(const std::string& path) {
  std::error_code error;
  return descriptor_named(path) >= 0 || std::filesystem::is_other(path, error);
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (const int inherited = descriptor_named(path_); inherited >= 0) {
    if (path_ == "-") path_ = "standard output";
    open_directly(dup(inherited));
    return;
  }
  struct stat existing {};
  replaces_ = stat(path_.c_str(), &existing) == 0;
  if (replaces_ ? access(path_.c_str(), W_OK) != 0 : errno != ENOENT) fail_to_write();
  if (replaces_ && !S_ISREG(existing.st_mode)) {
    open_directly(open(path_.c_str(), O_WRONLY | O_NOCTTY));
    return;
  }
  target_ = follow_links(path_);
  if (replaces_ && is_in_descriptor_folder(target_))
    fail("cannot write {}: it is a file that another process has open; name the file itself", path_);
  temporary_ = target_.parent_path() / ".gyre-XXXXXX";
  descriptor_ = create_temporary(temporary_);
  if (descriptor_ < 0) fail_to_write();
  // Some file systems have none of these.
  if (replaces_) {
    copy_extended_attributes(target_.c_str(), descriptor_);
    copy_owners(existing, descriptor_);
  }
  fchmod(descriptor_, replaces_ ? existing.st_mode & 0777 : new_file_mode());
}

void OutputFile::open_directly(int descriptor) {
  descriptor_ = descriptor;
  if (descriptor_ < 0) fail_to_write();
  const int flags = fcntl(descriptor_, F_GETFL);
  if ((flags & O_ACCMODE) == O_RDONLY) fail("cannot write {}: it is not open for writing", path_);
  start_ = lseek(descriptor_, 0, (flags & O_APPEND) != 0 ? SEEK_END : SEEK_CUR);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (const char* path = litter.load()) unlink(path);
  litter = nullptr;
}

void OutputFile::fail_to_write() const {
  if (errno == EPIPE) throw ClosedPipe();
  fail("cannot write {}: {}", path_, std::strerror(errno));
}

void OutputFile::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN || errno == EINTR) {
      // Some programs hand on a pipe that does not block.
      pollfd room{descriptor_, POLLOUT, 0};
      poll(&room, 1, -1);
    } else {
      fail_to_write();
    }
  }
}

void OutputFile::overwrite_start(std::string_view bytes) const {
  // After a shell's >>, even pwrite() would append.
  const int flags = fcntl(descriptor_, F_GETFL);
  if ((flags & O_APPEND) != 0 && fcntl(descriptor_, F_SETFL, flags & ~O_APPEND) != 0) fail_to_write();
  const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), start_);
  const int error = written < 0 ? errno : ENOSPC;
  fcntl(descriptor_, F_SETFL, flags);
  errno = error;
  if (written != static_cast<ssize_t>(bytes.size())) fail_to_write();
}

void OutputFile::commit() {
  // An old file must outlive a power cut until the new one is on the disk. With none, there is nothing to
  // lose.
  if (replaces_ && !temporary_.empty() && fsync(descriptor_) != 0) fail_to_write();
  if (close(std::exchange(descriptor_, -1)) != 0) fail_to_write();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail_to_write();
  litter = nullptr;
}

}  // namespace gyre::cli
