// What the formats share, and the choice between them.
#include "formats/formats.hpp"
#include "design/limits.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

namespace gyre {
namespace detail {
namespace {

// Sections without a pole cost nothing to run, but a file of nothing else must not take for ever.
constexpr std::size_t most_sections = 4 * max_poles;

// How far the response may move, as a fraction, when each coefficient of `a` moves by its last place.
double sensitivity(const Design& design, std::span<const double> a) {
  double size = 0;
  for (const double coefficient : a) size += std::abs(coefficient / a[0]);
  const std::vector<std::complex<double>> poles = design.poles();
  double least = 1;
  for (const std::complex<double> beside : poles) {
    double value = 1;
    for (const std::complex<double> pole : poles) value *= std::abs(beside / std::abs(beside) - pole);
    least = std::min(least, value);
  }
  return size * std::numeric_limits<double>::epsilon() / least;
}

}  // namespace

void Series::add(const Line& line, const Design& design) {
  poles_ += design.order();
  line.blame([&] { require_pole_count(poles_); });
  for (const Design::Row& row : design.sos()) rows_.push_back(row);
  if (rows_.size() > most_sections)
    line.refuse("there are more than ", most_sections, " sections; is it the right file?");
}

void Series::add_row(const Line& line, std::span<const double> row) {
  if (row.size() != 6) line.refuse("found ", row.size(), " numbers; a row has 6: b0 b1 b2 a0 a1 a2");
  std::array<Design::Row, 1> rows{};
  std::ranges::copy(row, rows[0].begin());
  add(line, line.blame([&] { return Design::from_sos(rows); }));
}

void Series::add_gain(const Line& line, double gain) {
  gain_.multiply(gain);
  if (std::abs(gain_.exponent) > 100000)
    line.refuse("the gains multiply to a number out of all range; check them");
}

void Series::add_polynomials(const Line& line, std::span<const double> b, std::span<const double> a) {
  const Design design = line.blame([&] { return Design::from_ba(b, a); });
  add(line, design);
  if (design.poles().size() > 2 && sensitivity(design, a) > 1e-6) {
    warnings_.push_back(
        join("line ", line.number, ": at order ", design.order(),
             " the roots of these polynomials are unreliable, "
             "and the response may be far from the one intended; export second-order sections instead"));
  }
}

ParsedCoefficients Series::finish() const {
  if (rows_.empty())
    refuse(
        "found no coefficients; give rows of b0 b1 b2 a0 a1 a2, b and a lists, or a MATLAB, miniDSP, REW or "
        "Equalizer APO file");
  return {design(), {}, warnings_};
}

Design Series::design() const {
  std::vector<Design::Row> rows = rows_.empty() ? Design().sos() : rows_;
  scale_rows(rows, gain_);
  return Design::from_sos(rows);
}

bool is_title(const Line& line) {
  const std::vector<std::string_view> words = split(line.text, " \t,;|\"=:[]()");
  const auto numbers = static_cast<std::size_t>(
      std::ranges::count_if(words, [](std::string_view word) { return to_number(word).has_value(); }));
  for (std::size_t i = 0; i + 1 < words.size() && words.size() - numbers <= 3; ++i) {
    if (to_number(words[i + 1]) &&
        (words[i] == "g" || words[i] == "k" || words[i] == "gain" || words[i] == "scale")) {
      line.refuse(quoted(line.text),
                  " looks like a gain, which this format has no place for; multiply it into the first b, or "
                  "start the line with #");
    }
  }
  const bool has_words =
      std::ranges::any_of(words, [](std::string_view word) { return !to_number(word) && word != "*"; });
  // Five numbers and one word are a row with a slip in it.
  return words.empty() || (has_words && (numbers < 4 || words.size() - numbers > 2));
}

}  // namespace detail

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
