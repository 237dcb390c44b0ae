#pragma once

#include <complex>
#include <concepts>
#include <string>
#include <string_view>

#include <gyre/error.hpp>

namespace gyre::detail {

// Numbers are written without the locale, and with the fewest digits that identify them.
std::string text_of(double value);
std::string text_of(std::complex<double> value);
inline std::string text_of(std::string_view value) { return std::string(value); }
template <std::integral Integer>
std::string text_of(Integer value) {
  return std::to_string(value);
}

std::string with_decimals(double value, int decimals);

template <class... Parts>
std::string join(const Parts&... parts) {
  return (text_of(parts) + ...);
}

// Out of line, so that a check costs a real-time caller one branch.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(const Parts&... parts) {
  throw Error(join(parts...));
}

void require_finite(std::string_view name, double value);
void require_positive(std::string_view name, double value);
void require_non_negative(std::string_view name, double value);
// Strictly between 0 and Nyquist; checks the rate too.
void require_frequency(std::string_view name, double hz, double rate);

inline void require_channel_count(std::string_view what, std::size_t count) {
  if (count == 0 || count > max_channels)
    refuse("the number of ", what, " is ", count, "; give 1 to ", max_channels);
}

inline void require_index(std::string_view what, std::size_t index, std::size_t count) {
  if (index >= count) refuse(what, " ", index, " does not exist; give 0 to ", count - 1);
}

}  // namespace gyre::detail
