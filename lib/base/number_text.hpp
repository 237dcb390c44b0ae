#pragma once

// Numbers as text, whatever the locale. <charconv> would do, but macOS 12 has none of it for double.

#include <optional>
#include <string>
#include <string_view>

namespace gyre::detail {

// As printf's %.*f and %.*g.
std::string with_decimals(double value, int decimals);
std::string with_digits(double value, int digits);

// With no more digits than identify it, and no exponent at everyday sizes.
std::string number_text(double value);

// The whole text as a decimal number, such as -1.5e3. Nothing if it is not one, or overflows, or rounds to 0.
std::optional<double> read_decimal(std::string_view text);

bool is_digits(std::string_view text);

}  // namespace gyre::detail
