#include "base/checks.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace gyre::detail {
namespace {

template <class... Format>
std::string print(double value, Format... format) {
  std::array<char, 400> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value, format...).ptr};
}

}  // namespace

std::string text_of(double value) {
  const bool everyday = std::abs(value) >= 1e-4 && std::abs(value) < 1e9;
  return everyday ? print(value, std::chars_format::fixed) : print(value);
}

std::string text_of(std::complex<double> value) {
  if (value.imag() == 0) return text_of(value.real());
  return join(value.real(), value.imag() < 0 ? " - " : " + ", std::abs(value.imag()), "j");
}

std::string with_decimals(double value, int decimals) {
  return print(value, std::chars_format::fixed, decimals);
}

void require_finite(std::string_view name, double value) {
  if (!std::isfinite(value)) refuse(name, " is ", value, "; give a finite number");
}

void require_positive(std::string_view name, double value) {
  if (!std::isfinite(value) || value <= 0) refuse(name, " is ", value, "; give a finite number above 0");
}

void require_non_negative(std::string_view name, double value) {
  if (!std::isfinite(value) || value < 0) refuse(name, " is ", value, "; give a finite number, 0 or more");
}

void require_frequency(std::string_view name, double hz, double rate) {
  require_positive("the sample rate", rate);
  require_positive(name, hz);
  if (hz >= rate / 2) {
    refuse(name, " is ", hz, " Hz, at or past Nyquist (", rate / 2,
           " Hz); lower it, or raise the sample rate");
  }
}

}  // namespace gyre::detail
