#include <gyre/coefficient_text.hpp>

#include "base/number_text.hpp"

namespace gyre {

std::string format_sos(const Design& design) {
  std::string text;
  for (const Design::Row& row : design.sos()) {
    for (const double value : row) text += detail::with_digits(value, 17) + ' ';
    text.back() = '\n';
  }
  return text;
}

}  // namespace gyre
