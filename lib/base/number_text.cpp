#include "base/number_text.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <locale>
#include <sstream>

namespace gyre::detail {
namespace {

std::string print(double value, int precision, std::ios::fmtflags notation) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(precision);
  text.setf(notation, std::ios::floatfield);
  text << value;
  return text.str();
}

}  // namespace

std::string with_decimals(double value, int decimals) { return print(value, decimals, std::ios::fixed); }

// Any flag but `fixed` and `scientific` gives the general form.
std::string with_digits(double value, int digits) { return print(value, digits, std::ios::dec); }

std::string number_text(double value) {
  // With fewer than nine digits allowed, a round number would get an exponent.
  for (int digits = std::abs(value) >= 1 && std::abs(value) < 1e9 ? 9 : 1;; ++digits) {
    std::string text = with_digits(value, digits);
    if (digits == 17 || read_decimal(text) == value) return text;
  }
}

std::optional<double> read_decimal(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  std::int64_t exponent = 0;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    std::string_view power = text.substr(mark + 1);
    const int sign = power.starts_with('-') ? -1 : 1;
    power.remove_prefix(sign < 0 || power.starts_with('+') ? 1 : 0);
    if (!is_digits(power)) return std::nullopt;
    for (const char c : power) exponent = std::min<std::int64_t>(10 * exponent + (c - '0'), 1'000'000'000);
    exponent *= sign;
    text = text.substr(0, mark);
  }
  // Only the point differs between locales, so strtod gets a number that has none.
  std::string digits(text);
  if (const std::size_t point = digits.find('.'); point != std::string::npos)
    exponent -= static_cast<std::int64_t>(digits.erase(point, 1).size() - point);
  if (!is_digits(digits)) return std::nullopt;
  const double size = std::strtod((digits + 'e' + std::to_string(exponent)).c_str(), nullptr);
  if (std::isinf(size) || (size == 0 && digits.find_first_not_of('0') != std::string::npos))
    return std::nullopt;
  return is_negative ? -size : size;
}

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace gyre::detail
