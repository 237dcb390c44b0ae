#include "output_file.hpp"

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <utility>

#include "messages.hpp"

namespace gyre::cli {
namespace {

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

}  // namespace

// To open it anew would lose its position and its mode.
int OutputFile::descriptor_named(std::string_view path) {
  return path == "-" ? Descriptor::standard_output : descriptor_at(follow_links(path));
}

bool OutputFile::is_stream(const std::string& path) {
  std::error_code error;
  return descriptor_named(path) >= 0 || std::filesystem::is_other(path, error);
}

FileStatus OutputFile::status_at(const std::string& path) {
  const int descriptor = descriptor_named(path);
  return (descriptor >= 0 ? status_of(descriptor) : status_of(path)).value_or(FileStatus{});
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (const int inherited = descriptor_named(path_); inherited >= 0) {
    if (path_ == "-") path_ = "standard output";
    open_directly(Descriptor::copy_of(inherited));
    return;
  }
  const std::optional<FileStatus> existing = status_of(path_);
  replaces_ = existing.has_value();
  if (replaces_ ? !may_write(path_) : errno != ENOENT) fail_to_write();
  if (existing && !existing->is_regular) {
    open_directly(Descriptor::for_writing(path_));
    return;
  }
  target_ = follow_links(path_);
  if (replaces_ && is_in_descriptor_folder(target_))
    fail("cannot write {}: it is a file that another process has open; name the file itself", path_);
  temporary_ = target_.parent_path() / ".gyre-XXXXXX";
  file_ = Descriptor::create_litter(temporary_);
  if (!file_) fail_to_write();
  file_.take_permissions_of(target_);
}

void OutputFile::open_directly(Descriptor file) {
  file_ = std::move(file);
  if (!file_) fail_to_write();
  if (!file_.is_writable()) fail("cannot write {}: it is not open for writing", path_);
  start_ = file_.seek(0, file_.appends() ? SEEK_END : SEEK_CUR);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty() && !is_committed_) std::remove(temporary_.c_str());
  Descriptor::forget_litter();
}

void OutputFile::fail_to_write() const {
  if (errno == EPIPE) throw ClosedPipe();
  fail("cannot write {}: {}", path_, std::strerror(errno));
}

void OutputFile::write(std::string_view bytes) const {
  if (!file_.write(bytes)) fail_to_write();
}

void OutputFile::overwrite_start(std::string_view bytes) const {
  if (!file_.write_at(static_cast<std::uint64_t>(start_), bytes)) fail_to_write();
}

void OutputFile::commit() {
  // An old file must outlive a power cut until the new one is on the disk. With none, there is nothing to
  // lose.
  if (replaces_ && !temporary_.empty() && !file_.sync()) fail_to_write();
  if (!file_.close()) fail_to_write();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail_to_write();
  is_committed_ = true;
  Descriptor::forget_litter();
}

void require_apart(std::string_view flag, const std::string& output_path, const std::string& input_path) {
  const FileStatus output = OutputFile::status_at(output_path);
  const std::optional<FileStatus> input =
      input_path == "-" ? status_of(Descriptor::standard_input) : status_of(input_path);
  if (input && output.is_regular && output.identity == input->identity)
    reject("{} would overwrite {}, which is an input; give it another name", flag, output_path);
}

}  // namespace gyre::cli
