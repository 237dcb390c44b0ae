// Built with -ffast-math and -march=native, which must harm neither the accuracy nor the handling of NaN.
#include <bit>
#include <cstdint>
#include <cstdio>
#include <vector>

#include <gyre/gyre.hpp>

bool plugin_works() {
  const gyre::Design design = gyre::elliptic(16, 1, 80, gyre::lowpass(100), 48000);
  gyre::Filter<float> filter(design, 1);
  // From bits, since this file may not compute one.
  std::vector<float> samples(64, std::bit_cast<float>(std::uint32_t{0x7FC00000}));
  filter.process(gyre::interleaved(samples.data(), 1, samples.size()));

  samples.resize(480000);
  std::uint32_t seed = 1;
  for (float& sample : samples)
    sample = static_cast<float>(seed = seed * 1664525 + 1013904223) * 0x1p-31F - 1;
  std::vector<long double> exact(samples.begin(), samples.end());
  filter.process(gyre::interleaved(samples.data(), 1, samples.size()));
  for (const gyre::Design::Row& c : design.sos()) {
    std::array<long double, 2> state{};
    for (long double& x : exact) {
      const long double y = c[0] * x + state[0];
      state = {c[1] * x - c[4] * y + state[1], c[2] * x - c[5] * y};
      x = y;
    }
  }
  long double signal = 0;
  long double error = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    signal += exact[i] * exact[i];
    error += (samples[i] - exact[i]) * (samples[i] - exact[i]);
  }
  const auto snr_db = static_cast<int>(10 * std::log10(signal / error));
  std::printf("%d dB, %d fault\n", snr_db, static_cast<int>(filter.fault_count()));
  return snr_db >= 110 && filter.fault_count() == 1;
}
