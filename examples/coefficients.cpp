// Reads an Equalizer APO file for a quadraphonic signal.
#include <cstdint>
#include <iostream>
#include <vector>

#include <gyre/gyre.hpp>

int main() {
  const char* text = "Channel: RL\nFilter 1: ON PK Fc 105 Hz Gain 6.4 dB Q 0.70\n";
  const std::vector<std::uint32_t> quad{0x1, 0x2, 0x10, 0x20};
  const gyre::ParsedCoefficients file = gyre::parse_coefficients(text, 48000, quad);
  const gyre::Design& rear_left = file.for_channel(2);
  std::cout << gyre::format_sos(rear_left);
}
