#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace gyre::cli {

// The cyclic redundancy checks of Ogg and FLAC, which start from 0 and take the highest bit first.
template <class Word, Word Polynomial>
class Checksum {
 public:
  // Each returns the sum so far.
  Word add(char byte) {
    const std::uint32_t sum = sum_;
    return sum_ = static_cast<Word>(sum << 8U ^
                                    table[(sum >> top_byte ^ static_cast<unsigned char>(byte)) & 0xFF]);
  }
  Word add(std::string_view bytes) {
    for (const char byte : bytes) add(byte);
    return sum_;
  }

 private:
  static constexpr unsigned top_byte = 8 * (sizeof(Word) - 1);
  static constexpr std::array<std::uint32_t, 256> table = [] {
    std::array<std::uint32_t, 256> sums{};
    for (std::uint32_t byte = 0; byte < sums.size(); ++byte) {
      sums[byte] = byte << top_byte;
      for (int bit = 0; bit < 8; ++bit)
        sums[byte] = sums[byte] << 1U ^ ((sums[byte] >> top_byte & 0x80) != 0 ? Polynomial : 0U);
    }
    return sums;
  }();

  Word sum_ = 0;
};

}  // namespace gyre::cli
