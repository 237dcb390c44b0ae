#pragma once

// All that the command needs of POSIX, so a port replaces system.cpp alone. What fails leaves its cause in
// errno.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace gyre::cli {

struct FileStatus {
  bool is_regular = false;
  std::uint64_t size = 0;
  std::pair<std::uint64_t, std::uint64_t> identity = {};  // The same under every name of one file.
};

// An open file, pipe or device, which it closes. False if it could not be opened.
class Descriptor {
 public:
  static constexpr int standard_input = 0;
  static constexpr int standard_output = 1;
  static constexpr int standard_error = 2;

  Descriptor() = default;
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor() { close(); }

  static Descriptor copy_of(int number);
  static Descriptor for_reading(const std::string& path);
  static Descriptor for_writing(const std::string& path);
  // A new file, whose name replaces the XXXXXX that ends the pattern.
  static Descriptor create(std::string& pattern);
  // Likewise, and a fatal signal removes it until forget_litter(). The pattern must last until then.
  static Descriptor create_litter(std::string& pattern);
  static void forget_litter();

  explicit operator bool() const { return number_ >= 0; }
  int number() const { return number_; }
  int release() { return std::exchange(number_, -1); }
  bool is_writable() const;
  bool appends() const;

  // These wait, even on a pipe that was handed on as non-blocking. A count is 0 at the end, and -1 on
  // failure.
  std::ptrdiff_t read(std::span<char> to) const;
  std::ptrdiff_t read_at(std::uint64_t offset, std::span<char> to) const;
  bool write(std::string_view bytes) const;
  bool write_at(std::uint64_t offset, std::string_view bytes) const;
  std::int64_t seek(std::int64_t offset, int whence) const;
  bool sync() const;
  bool close();

  // Those of that file, as far as is allowed; or, with no such file, those of a new one.
  void take_permissions_of(const std::string& path) const;

 private:
  explicit Descriptor(int number) : number_(number) {}

  int number_ = -1;
};

std::optional<FileStatus> status_of(int descriptor);
std::optional<FileStatus> status_of(const std::string& path);
bool is_terminal(int descriptor);
bool may_write(const std::string& path);
// Where an open file can be opened again, or empty.
std::string path_of(const Descriptor& file);

// Makes a limit on file size show as a failed write, and keeps files off the numbers of closed standard
// streams.
void prepare_process();
// What a shell shows for a command that SIGPIPE ended.
int closed_pipe_status();

}  // namespace gyre::cli
