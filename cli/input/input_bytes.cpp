#include "input/input_bytes.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace gyre::cli {
namespace {

std::string path_of_descriptor(int descriptor) {
  const std::string path = fmt::format("/proc/self/fd/{}", descriptor);
  return access(path.c_str(), R_OK) == 0 ? path : "";
}

}  // namespace

InputBytes::InputBytes(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD, 3) : open(path.c_str(), O_RDONLY)) {
  if (descriptor_ < 0 || fstat(descriptor_, &status_) != 0) refuse("{}", std::strerror(errno));
  if (isatty(descriptor_) != 0) reject("{} is a terminal; pipe the samples in, or name a file", name_);
  is_pipe_ = !is_file();
  if (is_pipe_) return;
  size_ = static_cast<Offset>(status_.st_size);
  origin_ = std::min(size_, static_cast<Offset>(lseek(descriptor_, 0, SEEK_CUR)));
  size_ -= origin_;
  if (origin_ == 0) path_ = path == "-" ? path_of_descriptor(descriptor_) : path;
}

InputBytes::~InputBytes() { close(descriptor_); }

void InputBytes::receive() {
  std::array<char, 65536> block;
  const ssize_t count = ::read(descriptor_, block.data(), block.size());
  if (count >= 0) {
    has_ended_ = count == 0;
    held_.append(block.data(), static_cast<std::size_t>(count));
    size_ += static_cast<Offset>(count);
  } else if (errno == EAGAIN) {
    // The parent left the pipe non-blocking.
    pollfd pipe{descriptor_, POLLIN, 0};
    poll(&pipe, 1, -1);
  } else if (errno != EINTR) {
    refuse("{}", std::strerror(errno));
  }
}

bool InputBytes::reaches(Offset end) {
  while (is_pipe_ && !has_ended_ && size_ < end) receive();
  return size_ >= end;
}

std::size_t InputBytes::read(Offset at, std::span<char> to) {
  if (!reaches(at + to.size())) to = to.first(size_ - std::min(at, size_));
  if (to.empty()) return 0;
  if (is_pipe_) return held_.copy(to.data(), to.size(), at - held_from_);
  for (std::size_t done = 0; done < to.size();) {
    const ssize_t count = pread(spool_ ? spool_->descriptor() : descriptor_, &to[done], to.size() - done,
                                static_cast<off_t>(origin_ + at + done));
    if (count <= 0) refuse("{}", count < 0 ? std::strerror(errno) : "it was truncated while it was read");
    done += static_cast<std::size_t>(count);
  }
  return to.size();
}

std::string InputBytes::peek(Offset at, std::size_t count) {
  if (!reaches(at + count)) count = size_ - std::min(at, size_);
  if (count == 0) return {};
  if (!is_pipe_ && (at < held_from_ || at + count > held_from_ + held_.size())) {
    held_.resize(std::max<std::size_t>(count, 16384));
    held_.resize(read(at, held_));
    held_from_ = at;
  }
  return held_.substr(at - held_from_, count);
}

Offset InputBytes::find(Offset from, std::string_view text) {
  // A search that goes far takes longer steps.
  for (std::size_t step = 64; from < size_; from += step, step = std::min<std::size_t>(2 * step, 1U << 17U)) {
    const std::size_t found = peek(from, step + text.size() - 1).find(text);
    if (found != std::string::npos) return from + found;
  }
  return size_;
}

void InputBytes::release(Offset before) {
  // Not at every call, as what is left must be moved.
  if (!is_pipe_ || before - held_from_ < held_.size() / 2) return;
  held_.erase(0, before - held_from_);
  held_from_ = before;
}

void InputBytes::drain() {
  while (reaches(size_ + 1)) release(size_);
}

void InputBytes::spool() {
  TemporaryFile& file = spool_.emplace();
  while (true) {
    file.append(std::as_bytes(std::span(held_)));
    held_.clear();
    if (has_ended_) break;
    receive();
  }
  is_pipe_ = false;
  path_ = path_of_descriptor(file.descriptor());
}

bool InputBytes::may_be(const struct stat& file) const {
  if (!S_ISREG(file.st_mode)) return false;
  if (is_file()) return file.st_dev == status_.st_dev && file.st_ino == status_.st_ino;
  return has_ended_ && static_cast<Offset>(file.st_size) == size_;
}

}  // namespace gyre::cli
