#include "input/input_bytes.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace gyre::cli {

InputBytes::InputBytes(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? Descriptor::copy_of(Descriptor::standard_input) : Descriptor::for_reading(path)) {
  const std::optional<FileStatus> status = file_ ? status_of(file_.number()) : std::nullopt;
  if (!status) refuse("{}", std::strerror(errno));
  status_ = *status;
  if (is_terminal(file_.number())) reject("{} is a terminal; pipe the samples in, or name a file", name_);
  is_pipe_ = !is_file();
  if (is_pipe_) return;
  origin_ = std::min(status_.size, static_cast<Offset>(file_.seek(0, SEEK_CUR)));
  size_ = status_.size - origin_;
  if (origin_ == 0) path_ = path == "-" ? path_of(file_) : path;
}

void InputBytes::receive() {
  std::array<char, 65536> block;
  const std::ptrdiff_t count = file_.read(block);
  if (count < 0) refuse("{}", std::strerror(errno));
  has_ended_ = count == 0;
  held_.append(block.data(), static_cast<std::size_t>(count));
  size_ += static_cast<Offset>(count);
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
    const std::ptrdiff_t count =
        (spool_ ? spool_->file() : file_).read_at(origin_ + at + done, to.subspan(done));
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
  path_ = path_of(file.file());
}

bool InputBytes::may_be(const FileStatus& file) const {
  return file.is_regular &&
         (is_file() ? file.identity == status_.identity : has_ended_ && file.size == size_);
}

}  // namespace gyre::cli
