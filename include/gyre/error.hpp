#pragma once

#include <cstddef>
#include <stdexcept>

namespace gyre {

/// What gyre throws when it refuses a call. The message names the value, the limit and the remedy.
/// A refused call leaves its object as it was.
class Error : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The most poles that a design may have.
inline constexpr std::size_t max_poles = 256;
/// The most channels or voices that one object may run.
inline constexpr std::size_t max_channels = 65536;
/// The largest factor by which a rate may be changed.
inline constexpr std::size_t max_rate_factor = 4096;
/// The longest coefficient text that is read, in bytes.
inline constexpr std::size_t max_coefficient_text_bytes = std::size_t{1} << 20;

}  // namespace gyre
