#pragma once

#include <cstddef>
#include <cstdint>

namespace gyre::detail {

// How many parts of `each` it takes to hold `count`.
constexpr std::size_t parts_of(std::size_t count, std::size_t each) { return (count + each - 1) / each; }

constexpr std::size_t round_up(std::size_t count, std::size_t multiple) {
  return parts_of(count, multiple) * multiple;
}

// These two are for the audio thread. Dividing in 64 bits takes three times as long on many CPUs.
constexpr std::size_t quotient_of(std::size_t count, std::size_t each) {
  if (count < each) return 0;
  return count > UINT32_MAX ? count / each
                            : static_cast<std::uint32_t>(count) / static_cast<std::uint32_t>(each);
}

constexpr std::size_t remainder_of(std::size_t count, std::size_t each) {
  return count - quotient_of(count, each) * each;
}

}  // namespace gyre::detail
