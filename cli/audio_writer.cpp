#include "audio_writer.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>

#include "messages.hpp"

namespace gyre::cli {
namespace {

// Small enough that the integers are still in the cache when they are written.
constexpr std::size_t batch_samples = 131072;

// libsndfile would wrap around, or else scale by one step less than it does when it reads. Returns the number
// clipped. In SSE2 this would take longer than the filter.
template <class Integer, class T>
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
[[gnu::target_clones("avx2", "default")]]
#endif
std::uint32_t
round_and_saturate(const T* samples, Integer* integers, std::size_t count, int bits) {
  using Real = std::conditional_t<sizeof(Integer) == 2, T, double>;
  // Adding this leaves no bits below the units.
  constexpr Real whole = sizeof(Real) == 4 ? Real(0x1.8p23) : Real(0x1.8p52);
  const Real top = std::ldexp(Real{1}, bits - 1);
  const Real step = std::ldexp(Real{1}, 8 * static_cast<int>(sizeof(Integer)) - bits);
  std::uint32_t clipped = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Real rounded = (samples[i] * top + whole) - whole;
    const Real number = std::isnan(rounded) ? 0 : rounded;
    const Real raised = number < -top ? -top : number;
    const Real limited = raised > top - 1 ? top - 1 : raised;
    clipped += limited != number ? 1 : 0;
    integers[i] = static_cast<Integer>(static_cast<std::int32_t>(limited * step));
  }
  return clipped;
}

template <class Sink>
SF_VIRTUAL_IO virtual_io() {
  static constexpr auto descriptor = [](void* sink) { return static_cast<Sink*>(sink)->descriptor; };
  return {[](void* sink) -> sf_count_t {
            struct stat status {};
            return fstat(descriptor(sink), &status) == 0 ? status.st_size : 0;
          },
          [](sf_count_t offset, int whence, void* sink) -> sf_count_t {
            return lseek(descriptor(sink), offset, whence);
          },
          [](void* to, sf_count_t count, void* sink) -> sf_count_t {
            return std::max<ssize_t>(0, read(descriptor(sink), to, static_cast<std::size_t>(count)));
          },
          [](const void* from, sf_count_t count, void* sink) {
            sf_count_t done = 0;
            for (ssize_t written = 0; done < count; done += written) {
              written = write(descriptor(sink), static_cast<const char*>(from) + done,
                              static_cast<std::size_t>(count - done));
              if (written > 0) continue;
              static_cast<Sink*>(sink)->error = errno;
              break;
            }
            return done;
          },
          [](void* sink) -> sf_count_t { return std::max<off_t>(0, lseek(descriptor(sink), 0, SEEK_CUR)); }};
}

}  // namespace

AudioWriter::AudioWriter(const std::string& path, const AudioFormat& format)
    : output_(path),
      sink_{output_.descriptor()},
      bits_(format.integer_bits()),
      batch_samples_(batch_samples / format.channels * format.channels) {
  if (format.container != SF_FORMAT_RAW && lseek(sink_.descriptor, 0, SEEK_CUR) < 0)
    fail("cannot write {}: a header needs a file that can seek; write .raw instead", path);
  SF_INFO info = format.info();
  SF_VIRTUAL_IO io = virtual_io<Sink>();
  file_.reset(sf_open_virtual(&io, SFM_WRITE, &info, &sink_));
  require_written(file_ != nullptr);
  // It costs a pass over the samples, and stamps the file with the time.
  if (format.container != SF_FORMAT_RF64) sf_command(file_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  format.tags.write(file_.get());
  // With no samples, some containers would otherwise get no header.
  if (format.frames == 0) sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
}

void AudioWriter::require_written(bool succeeded) const {
  if (sink_.error == EPIPE) throw ClosedPipe();
  if (sink_.error != 0 || !succeeded)
    fail("cannot write {}: {}", output_.path(),
         sink_.error != 0 ? std::strerror(sink_.error) : sf_strerror(file_.get()));
}

template <class Integer, class T>
const Integer* AudioWriter::quantize(std::span<const T> samples, std::vector<Integer>& room) {
  room.resize(samples.size());
  clipped_ += round_and_saturate(samples.data(), room.data(), samples.size(), bits_);
  return room.data();
}

template <class T>
void AudioWriter::write(std::span<const T> samples) {
  for (std::size_t first = 0; first < samples.size(); first += batch_samples_) {
    const std::span<const T> batch = samples.subspan(first, std::min(batch_samples_, samples.size() - first));
    const auto count = static_cast<sf_count_t>(batch.size());
    if (bits_ > 16) {
      require_written(sf_write_int(file_.get(), quantize(batch, ints_), count) == count);
    } else if (bits_ > 0) {
      require_written(sf_write_short(file_.get(), quantize(batch, shorts_), count) == count);
    } else if constexpr (std::is_same_v<T, float>) {
      require_written(sf_write_float(file_.get(), batch.data(), count) == count);
    } else {
      require_written(sf_write_double(file_.get(), batch.data(), count) == count);
    }
  }
}

template void AudioWriter::write(std::span<const float>);
template void AudioWriter::write(std::span<const double>);

void AudioWriter::commit(std::string_view remedy) {
  require_written(sf_close(file_.release()) == 0);
  output_.commit();
  if (clipped_ > 0) warn("{} samples clipped in {}; {}", clipped_, output_.path(), remedy);
}

}  // namespace gyre::cli
