// A waveshaper that runs at four times the rate, so that its harmonics do not fold back.
#include <cmath>
#include <complex>
#include <iostream>
#include <numbers>
#include <vector>

#include <gyre/gyre.hpp>

namespace {

class Drive {
 public:
  Drive(std::size_t channels, std::size_t most_frames)
      : up_(factor, channels), down_(factor, channels), fast_(channels * most_frames * factor) {}

  // What the host must be told, rounded to whole frames if it takes no others.
  double latency_frames() const { return up_.delay_samples() + down_.delay_samples(); }

  // For at most most_frames.
  void process(gyre::BufferView<float> buffer) {
    const std::size_t frames = buffer.frames() * factor;
    const auto fast = gyre::strided(fast_.data(), buffer.channels(), frames, std::ptrdiff_t(frames), 1);
    up_.process(buffer, fast);
    for (std::size_t i = 0; i < buffer.channels() * frames; ++i) fast_[i] = std::tanh(4 * fast_[i]);
    down_.process(fast, buffer);
  }

 private:
  static constexpr std::size_t factor = 4;
  gyre::Interpolator<float> up_;
  gyre::Decimator<float> down_;
  std::vector<float> fast_;
};

constexpr double turn = 2 * std::numbers::pi / 48000;

// Over the last tenth of a second.
double level_db(const std::vector<float>& samples, double hz) {
  std::complex<double> sum;
  for (std::size_t f = samples.size() - 4800; f < samples.size(); ++f)
    sum += std::polar(1.0 / 2400, turn * hz * static_cast<double>(f)) * double{samples[f]};
  return 20 * std::log10(std::abs(sum));
}

}  // namespace

int main() try {
  std::vector<float> plain(9600);
  for (std::size_t f = 0; f < plain.size(); ++f)
    plain[f] = static_cast<float>(std::sin(turn * 4700 * static_cast<double>(f)));
  std::vector<float> oversampled = plain;
  for (float& sample : plain) sample = std::tanh(4 * sample);
  Drive drive(1, 64);
  for (std::size_t f = 0; f < oversampled.size(); f += 64)
    drive.process(gyre::interleaved(&oversampled[f], 1, 64));

  // At 48 kHz the seventh harmonic folds back to 15.1 kHz.
  const double before = level_db(plain, 15100);
  const double after = level_db(oversampled, 15100);
  std::cout << "the alias falls from " << before << " dB to " << after << " dB, for a latency of "
            << drive.latency_frames() << " frames\n";
  if (!(before > -30 && after < -120 && level_db(oversampled, 4700) > -6)) return 1;

  // A recording, at a tenth of its rate and with no delay.
  const std::vector<float>& samples = oversampled;
  std::vector<float> slow((samples.size() + 9) / 10);
  gyre::filter_recording(gyre::anti_aliasing_filter(10), gyre::interleaved(samples.data(), 1, samples.size()),
                         gyre::interleaved(slow.data(), 1, slow.size()),
                         {.zero_phase = true, .decimate = 10});
  // The tone lies above the new Nyquist frequency.
  return std::abs(slow[slow.size() / 2]) < 1e-5 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
