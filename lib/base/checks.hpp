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
// A ripple or an attenuation; then both, in the right order.
void require_loss(std::string_view name, double db);
void require_losses(double ripple_db, double attenuation_db);
void require_pole_count(std::size_t poles);

}  // namespace gyre::detail
