#include <iostream>
#include <vector>

#include <gyre/gyre.hpp>

int main() {
  std::vector<float> samples(64UL * 512, 1.0F);  // 64 channels, 512 frames
  const gyre::Design design = gyre::elliptic(8, 0.5, 80, gyre::lowpass(1000), 48000);
  gyre::Filter<float> filter(design, 64);                      // plans for 110 dB or better
  filter.process(gyre::interleaved(samples.data(), 64, 512));  // never allocates
  std::cout << filter.plan() << '\n';
}
