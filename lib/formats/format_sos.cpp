#include <charconv>

#include <gyre/coefficient_text.hpp>

namespace gyre {

std::string format_sos(const Design& design) {
  std::string text;
  for (const Design::Row& row : design.sos()) {
    for (const double value : row) {
      std::array<char, 32> digits{};
      text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value,
                                               std::chars_format::general, 17)
                                     .ptr);
      text += ' ';
    }
    text.back() = '\n';
  }
  return text;
}

}  // namespace gyre
