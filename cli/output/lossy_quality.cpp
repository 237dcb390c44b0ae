#include "output/lossy_quality.hpp"

#include <algorithm>
#include <array>

namespace gyre::cli {
namespace {

// libsndfile has had these since 1.1.
constexpr int set_bitrate_mode = 0x1305;
constexpr int constant_bitrate = 0;

// A second encoding must also describe the first one's noise, so it gets a quarter more.
double target_kbps(const AudioFormat& format) {
  return std::max(1.25 * format.bit_rate / 1000, 64 * static_cast<double>(format.channels));
}

// Each of these gives libsndfile's compression level, which runs from 0, the best, to 1.
double level_between(double kbps, double least, double most) {
  return std::max(0.0, (most - kbps) / (most - least));
}

double mp3_level(const AudioFormat& format) {
  if (format.rate >= 32000) return level_between(target_kbps(format), 32, 320);
  return level_between(target_kbps(format), 8, format.rate >= 16000 ? 160 : 64);
}

double opus_level(const AudioFormat& format) {
  return level_between(target_kbps(format) / static_cast<double>(format.channels), 6, 256);
}

double vorbis_level(const AudioFormat& format) {
  // The nominal rates of qualities 4 to 9, for stereo at 44.1 kHz and above. The best is 10.
  constexpr std::array<double, 6> nominal_kbps{128, 160, 192, 224, 256, 320};
  const double kbps =
      format.bit_rate / 1000 * 2 / static_cast<double>(format.channels) * std::max(1.0, 44100 / format.rate);
  return static_cast<double>(nominal_kbps.end() - std::ranges::lower_bound(nominal_kbps, kbps)) / 10;
}

}  // namespace

void match_source_quality(SNDFILE* encoder, const AudioFormat& format) {
  if (!format.is_lossy() || format.bit_rate == 0) return;
  double level = format.encoding == SF_FORMAT_MPEG_LAYER_III ? mp3_level(format)
                 : format.encoding == SF_FORMAT_OPUS         ? opus_level(format)
                                                             : vorbis_level(format);
  sf_command(encoder, SFC_SET_COMPRESSION_LEVEL, &level, sizeof(level));
  int mode = constant_bitrate;
  if (format.encoding == SF_FORMAT_MPEG_LAYER_III) sf_command(encoder, set_bitrate_mode, &mode, sizeof(mode));
}

}  // namespace gyre::cli
