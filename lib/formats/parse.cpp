// The choice between the formats.
#include <algorithm>

#include "formats/formats.hpp"

namespace gyre {

const Design& ParsedCoefficients::for_channel(std::size_t channel) const {
  const auto own = channel_designs.find(channel);
  return own == channel_designs.end() ? design : own->second;
}

ParsedCoefficients parse_coefficients(std::string_view text, std::optional<double> rate) {
  if (text.size() > max_coefficient_text_bytes) {
    detail::refuse("the coefficient text is longer than the limit of ", max_coefficient_text_bytes,
                   " bytes; is it the right file?");
  }
  const std::string decoded = detail::decode(text);
  if (detail::contains(decoded, "format: hexadecimal") || detail::contains(decoded, "format: binary")) {
    detail::refuse("the coefficients are in hexadecimal or binary; export them in decimal");
  }
  const std::vector<detail::Line> lines = detail::split_lines(decoded);
  if (std::ranges::any_of(lines, detail::marks_equalizer)) return detail::read_equalizer(lines, rate);
  if (std::ranges::any_of(lines, detail::marks_matlab)) return detail::read_matlab(lines);
  if (std::ranges::any_of(lines, detail::marks_minidsp)) return detail::read_minidsp(lines);
  if (std::ranges::any_of(lines, detail::marks_polynomials)) return detail::read_polynomials(lines);
  return detail::read_table(lines);
}

}  // namespace gyre
