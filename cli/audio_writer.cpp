#include "audio_writer.hpp"

#include <algorithm>
#include <cmath>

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

// The lossy encoders take floats past full scale, but only so far; and LAME aborts at NaN.
float lossy_limit(const AudioFormat& format) {
  if (!format.is_lossy()) return 0;
  return format.encoding == SF_FORMAT_OPUS ? 2 : 8;
}

const OutputFile& unless_terminal(OutputFile& output) {
  if (is_terminal(output.file().number()))
    reject("{} is a terminal; send the audio to a pipe or a file", output.path());
  return output;
}

}  // namespace

AudioWriter::AudioWriter(const std::string& path, const AudioFormat& format)
    : output_(path),
      arrangement_(arrange_channels(format)),
      container_(open_container(unless_terminal(output_), format, arrangement_.mask)),
      bits_(format.integer_bits()),
      is_unsigned_(format.is_unsigned),
      lossy_limit_(lossy_limit(format)),
      channels_(format.channels),
      batch_samples_(batch_samples / format.channels * format.channels) {
  if (!arrangement_.caveat.empty()) warn("{} {}", output_.path(), arrangement_.caveat);
}

template <class Integer, class T>
std::span<Integer> AudioWriter::quantize(std::span<const T> samples, std::vector<Integer>& room) {
  room.resize(samples.size());
  clipped_ += round_and_saturate(samples.data(), room.data(), samples.size(), bits_);
  return room;
}

template <class T>
std::span<const float> AudioWriter::limit(std::span<const T> samples) {
  floats_.resize(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const T number = std::isnan(samples[i]) ? 0 : samples[i];
    const T limited = std::clamp<T>(number, -lossy_limit_, lossy_limit_);
    // No gain would help with infinity, which has a warning of its own.
    clipped_ += limited != number && std::isfinite(number) ? 1 : 0;
    floats_[i] = static_cast<float>(limited);
  }
  return floats_;
}

void AudioWriter::write_batch(std::span<const std::int16_t> samples) {
  const auto count = static_cast<sf_count_t>(samples.size());
  container_->require_written(sf_write_short(container_->encoder(), samples.data(), count) == count);
  container_->add_frames(samples.size() / channels_);
}

template <class T>
void AudioWriter::write_batch(std::span<const T> samples) {
  SNDFILE* file = container_->encoder();
  const auto count = static_cast<sf_count_t>(samples.size());
  sf_count_t written = 0;
  if (bits_ > 16) {
    written = sf_write_int(file, quantize(samples, ints_).data(), count);
  } else if (bits_ > 0) {
    const std::span<short> shorts = quantize(samples, shorts_);
    if (is_unsigned_) {
      for (short& sample : shorts) sample = static_cast<short>(sample ^ 0x8000);
    }
    written = sf_write_short(file, shorts.data(), count);
  } else if (lossy_limit_ > 0) {
    written = sf_write_float(file, limit(samples).data(), count);
  } else if constexpr (std::is_same_v<T, float>) {
    written = sf_write_float(file, samples.data(), count);
  } else {
    written = sf_write_double(file, samples.data(), count);
  }
  container_->require_written(written == count);
  container_->add_frames(samples.size() / channels_);
}

template <class T>
void AudioWriter::write(std::span<const T> samples) {
  const std::vector<std::size_t>& order = arrangement_.order;
  std::vector<T> reordered;
  for (std::size_t first = 0; first < samples.size(); first += batch_samples_) {
    std::span<const T> batch = samples.subspan(first, std::min(batch_samples_, samples.size() - first));
    if (!order.empty()) {
      reordered.resize(batch.size());
      for (std::size_t frame = 0; frame < batch.size(); frame += channels_) {
        for (std::size_t c = 0; c < channels_; ++c) reordered[frame + c] = batch[frame + order[c]];
      }
      batch = reordered;
    }
    write_batch(batch);
  }
}

template void AudioWriter::write(std::span<const std::int16_t>);
template void AudioWriter::write(std::span<const float>);
template void AudioWriter::write(std::span<const double>);

void AudioWriter::commit(std::string_view remedy) {
  const Names lost = container_->finish();
  output_.commit();
  if (!lost.empty()) warn("metadata not kept in {}: {}", output_.path(), listed(lost));
  if (clipped_ > 0)
    warn("{} samples clipped in {}; {}", clipped_, output_.path(),
         lossy_limit_ > 0 ? "lower the gain" : remedy);
}

}  // namespace gyre::cli
