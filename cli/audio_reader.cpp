#include "audio_reader.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <regex>

#include "messages.hpp"

namespace gyre::cli {
namespace {

void check_flags(const InputArguments& arguments) {
  if (arguments.rate && !(std::isfinite(*arguments.rate) && *arguments.rate > 0))
    reject("--rate is {}; give a finite number above 0", *arguments.rate);
  if (arguments.raw_format.empty()) {
    if (arguments.channels) reject("--channels is only for --raw; a file with a header has its own count");
    return;
  }
  if (!arguments.channels || !arguments.rate)
    reject("--raw needs --channels and --rate, since there is no header to give them");
  if (*arguments.channels < 1 || static_cast<std::size_t>(*arguments.channels) > max_channels)
    reject("--channels is {}; give 1 to {}", *arguments.channels, max_channels);
}

void require_regular_file(const std::string& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error) fail("cannot read {}: {}", path, error.message());
  if (!is_regular_file(status))
    fail("cannot read {}: it is not a regular file, and its length must be known; save it as one", path);
}

}  // namespace

AudioReader::AudioReader(const InputArguments& arguments) : path_(arguments.path) {
  check_flags(arguments);
  require_regular_file(path_);
  if (!arguments.raw_format.empty()) {
    describe_raw(arguments);
    open();
    return;
  }
  const SF_INFO info = open();
  format_ = format_of(file_.get(), info, path_);
  // A compressed stream's length may be an estimate, or missing.
  if (info.frames == SF_COUNT_MAX || (format_.integer_bits() == 0 && format_.bytes_per_sample() == 0)) {
    std::vector<float> skipped(4096 * format_.channels);
    format_.frames = 0;
    for (sf_count_t got = 1; got > 0; format_.frames += static_cast<std::size_t>(got))
      got = sf_readf_float(file_.get(), skipped.data(), 4096);
    warn_if_truncated(info.frames);
    open();
  } else {
    warn_if_truncated(info.frames);
  }
}

void AudioReader::describe_raw(const InputArguments& arguments) {
  format_.container = SF_FORMAT_RAW;
  format_.encoding = encoding_named(arguments.raw_format);
  format_.channels = static_cast<std::size_t>(arguments.channels.value_or(1));
  format_.rate = arguments.rate.value_or(0);
  const std::size_t frame_bytes = format_.channels * format_.bytes_per_sample();
  const std::uintmax_t bytes = std::filesystem::file_size(path_);
  format_.frames = bytes / frame_bytes;
  if (bytes % frame_bytes != 0) {
    fail(
        "{} has {} bytes, which is {} more than whole frames of {}; it is truncated, or --raw or --channels "
        "is wrong",
        path_, bytes, bytes % frame_bytes, frame_bytes);
  }
}

SF_INFO AudioReader::open() {
  SF_INFO info = format_.container == SF_FORMAT_RAW ? format_.info() : SF_INFO{};
  // libsndfile takes "-" for standard input.
  file_.reset(sf_open(std::filesystem::absolute(path_).c_str(), SFM_READ, &info));
  if (!file_)
    fail("cannot read {}: {} If it has no header, give --raw, --channels and --rate", path_,
         sf_strerror(nullptr));
  position_ = 0;
  return info;
}

// libsndfile quietly shortens a file to what is there, and says so only in its log.
void AudioReader::warn_if_truncated(sf_count_t declared_frames) const {
  std::array<char, 16384> text{};
  sf_command(file_.get(), SFC_GET_LOG_INFO, text.data(), text.size());
  const std::string log = text.data();
  const std::regex sizes(R"((?:data|SSND|Data Size|[Rr]iff(?: size)?) *: (\d+) \(should be (\d+)\))");
  bool is_short = static_cast<std::size_t>(declared_frames) > format_.frames ||
                  log.find("truncated") != std::string::npos ||
                  log.find("lacks an end-of-stream") != std::string::npos;
  for (std::sregex_iterator match(log.begin(), log.end(), sizes); match != std::sregex_iterator(); ++match) {
    is_short = is_short || std::stod((*match)[1]) > std::stod((*match)[2]) + 1;
  }
  if (is_short)
    warn(
        "{} is truncated, or was never finished: it holds less than its header says. Using the {} frames "
        "that are there",
        path_, format_.frames);
}

void AudioReader::seek(std::size_t frame) {
  const std::size_t sample = frame * format_.channels;
  if (sample == position_) return;
  if (format_.bytes_per_sample() != 0) {
    const auto wanted = static_cast<sf_count_t>(format_.container == SF_FORMAT_RAW ? sample : frame);
    if (sf_seek(file_.get(), wanted, SEEK_SET) != wanted)
      fail("cannot read {}: it is truncated or damaged before frame {}", path_, frame);
    position_ = sample;
    return;
  }
  // Codecs seek inexactly or not at all, so they are decoded up to the frame.
  if (sample < position_) open();
  std::vector<float> skipped(4096 * format_.channels);
  while (position_ < sample) {
    const std::size_t count = std::min(skipped.size(), sample - position_);
    require_read(sf_read_float(file_.get(), skipped.data(), static_cast<sf_count_t>(count)), count);
  }
}

void AudioReader::require_read(sf_count_t got, std::size_t wanted) {
  position_ += static_cast<std::size_t>(got);
  if (static_cast<std::size_t>(got) == wanted) return;
  fail("cannot read {}: it is truncated or damaged at frame {} of {}", path_, position_ / format_.channels,
       format_.frames);
}

template <class T>
void AudioReader::read(std::size_t first_frame, std::span<T> samples) {
  seek(first_frame);
  const auto count = static_cast<sf_count_t>(samples.size());
  if (format_.encoding == SF_FORMAT_PCM_16) {
    // Several times faster than libsndfile's own conversion, and the same to the bit.
    shorts_.resize(samples.size());
    require_read(sf_read_short(file_.get(), shorts_.data(), count), samples.size());
    std::ranges::transform(shorts_, samples.begin(),
                           [](short sample) { return static_cast<T>(sample) / 32768; });
  } else if constexpr (std::is_same_v<T, float>) {
    require_read(sf_read_float(file_.get(), samples.data(), count), samples.size());
  } else {
    require_read(sf_read_double(file_.get(), samples.data(), count), samples.size());
  }
}

template void AudioReader::read(std::size_t, std::span<float>);
template void AudioReader::read(std::size_t, std::span<double>);

}  // namespace gyre::cli
