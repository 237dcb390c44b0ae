#include "system.hpp"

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
#include <csignal>
#include <cstring>

#include "messages.hpp"

namespace gyre::cli {
namespace {

constexpr std::array fatal_signals{SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGPIPE,  SIGABRT,
                                   SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM};

std::atomic<const char*> litter = nullptr;

void remove_litter_and_die(int signal) {
  if (const char* path = litter.load()) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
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

FileStatus summary_of(const struct stat& status) {
  return {
      S_ISREG(status.st_mode), static_cast<std::uint64_t>(status.st_size), {status.st_dev, status.st_ino}};
}

bool wait_to_retry(int descriptor, short event) {
  if (errno != EAGAIN && errno != EINTR) return false;
  pollfd wanted{descriptor, event, 0};
  poll(&wanted, 1, -1);
  return true;
}

}  // namespace

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

Descriptor Descriptor::copy_of(int number) { return Descriptor(dup(number)); }
Descriptor Descriptor::for_reading(const std::string& path) {
  return Descriptor(open(path.c_str(), O_RDONLY));
}
Descriptor Descriptor::for_writing(const std::string& path) {
  return Descriptor(open(path.c_str(), O_WRONLY | O_NOCTTY));
}
Descriptor Descriptor::create(std::string& pattern) { return Descriptor(mkstemp(pattern.data())); }

// No signal may fall between making the file and noting its name.
Descriptor Descriptor::create_litter(std::string& pattern) {
  sigset_t fatal;
  sigset_t before;
  sigemptyset(&fatal);
  for (const int signal : fatal_signals) sigaddset(&fatal, signal);
  pthread_sigmask(SIG_BLOCK, &fatal, &before);
  for (const int signal : fatal_signals) {
    // Under nohup, for one, the signal must stay ignored.
    if (std::signal(signal, remove_litter_and_die) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  Descriptor file = create(pattern);
  if (file) litter = pattern.c_str();
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  return file;
}

void Descriptor::forget_litter() { litter = nullptr; }

bool Descriptor::is_writable() const { return (fcntl(number_, F_GETFL) & O_ACCMODE) != O_RDONLY; }
bool Descriptor::appends() const { return (fcntl(number_, F_GETFL) & O_APPEND) != 0; }

std::ptrdiff_t Descriptor::read(std::span<char> to) const {
  while (true) {
    const ssize_t count = ::read(number_, to.data(), to.size());
    if (count >= 0 || !wait_to_retry(number_, POLLIN)) return count;
  }
}

std::ptrdiff_t Descriptor::read_at(std::uint64_t offset, std::span<char> to) const {
  return pread(number_, to.data(), to.size(), static_cast<off_t>(offset));
}

bool Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(number_, bytes.data(), bytes.size());
    if (count >= 0) bytes.remove_prefix(static_cast<std::size_t>(count));
    if (count < 0 && !wait_to_retry(number_, POLLOUT)) return false;
  }
  return true;
}

bool Descriptor::write_at(std::uint64_t offset, std::string_view bytes) const {
  // After a shell's >>, even pwrite() would append.
  const int flags = fcntl(number_, F_GETFL);
  if ((flags & O_APPEND) != 0 && fcntl(number_, F_SETFL, flags & ~O_APPEND) != 0) return false;
  const ssize_t count = pwrite(number_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
  const int error = count < 0 ? errno : ENOSPC;
  fcntl(number_, F_SETFL, flags);
  errno = error;
  return count == static_cast<ssize_t>(bytes.size());
}

std::int64_t Descriptor::seek(std::int64_t offset, int whence) const {
  return lseek(number_, offset, whence);
}
bool Descriptor::sync() const { return fsync(number_) == 0; }
bool Descriptor::close() { return number_ < 0 || ::close(release()) == 0; }

// Some file systems have none of these, so nothing here is a failure.
void Descriptor::take_permissions_of(const std::string& path) const {
  struct stat existing {};
  if (stat(path.c_str(), &existing) == 0) {
    copy_extended_attributes(path.c_str(), number_);
    copy_owners(existing, number_);
    fchmod(number_, existing.st_mode & 0777);
    return;
  }
  const mode_t mask = umask(0);
  umask(mask);
  fchmod(number_, 0666 & ~mask);
}

std::optional<FileStatus> status_of(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? std::optional(summary_of(status)) : std::nullopt;
}

std::optional<FileStatus> status_of(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(summary_of(status)) : std::nullopt;
}

bool is_terminal(int descriptor) { return isatty(descriptor) != 0; }
bool may_write(const std::string& path) { return access(path.c_str(), W_OK) == 0; }

std::string path_of(const Descriptor& file) {
  const std::string path = fmt::format("/proc/self/fd/{}", file.number());
  return access(path.c_str(), R_OK) == 0 ? path : "";
}

void prepare_process() {
  std::signal(SIGXFSZ, SIG_IGN);
  // Standard input and output are opened the wrong way round, so that using them still fails.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0 &&
        open("/dev/null", descriptor == STDOUT_FILENO ? O_RDONLY : O_WRONLY) < 0)
      fail("descriptor {} is closed, and /dev/null cannot take its place: {}", descriptor,
           std::strerror(errno));
  }
}

int closed_pipe_status() { return 128 + SIGPIPE; }

}  // namespace gyre::cli
