#include <gyre/coefficient_text.hpp>

#include <algorithm>
#include <charconv>
#include <vector>

#include "design/checks.hpp"

namespace gyre {
namespace {

using detail::refuse;

std::string_view without_byte_order_mark(std::string_view text) {
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF") || text.find('\0') != std::string_view::npos) {
    refuse("the text is UTF-16 or binary; save it as UTF-8");
  }
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

std::string_view take_line(std::string_view& text) {
  const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
  const std::string_view line = text.substr(0, end);
  text.remove_prefix(std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1)));
  return line;
}

// Short, and without bytes that a terminal would act on.
std::string quotable(std::string_view word) {
  std::string shown(word.substr(0, 40));
  std::ranges::replace_if(shown, [](char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

double parse_number(std::string_view word, std::size_t line_number) {
  const std::string_view digits = word.starts_with('+') && !word.starts_with("+-") ? word.substr(1) : word;
  double value = 0;
  const auto [end, status] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (status != std::errc{} || end != digits.data() + digits.size() || !std::isfinite(value)) {
    refuse("line ", line_number, ": \"", quotable(word),
           "\" is not a finite number; write six numbers with decimal points, and start comments with #");
  }
  return value;
}

std::vector<double> parse_numbers(std::string_view line, std::size_t line_number) {
  constexpr std::string_view blanks = " \t";
  constexpr std::string_view separators = " \t,";
  std::vector<double> numbers;
  std::size_t bare_commas = 0;
  std::size_t bare_blanks = 0;
  std::size_t previous_end = 0;
  for (std::size_t start = line.find_first_not_of(separators); start != std::string_view::npos;
       start = line.find_first_not_of(separators, previous_end)) {
    if (!numbers.empty()) {
      const std::string_view gap = line.substr(previous_end, start - previous_end);
      bare_commas += gap == "," ? 1 : 0;
      bare_blanks += gap.find_first_not_of(blanks) == std::string_view::npos ? 1 : 0;
    }
    previous_end = std::min(line.find_first_of(separators, start), line.size());
    numbers.push_back(parse_number(line.substr(start, previous_end - start), line_number));
  }
  // "0,5 0,25 0,1" would otherwise pass for six numbers.
  if (bare_commas > 0 && bare_blanks > 0) {
    refuse("line ", line_number, ": the commas may be decimal marks; write decimal points, and one kind of separator");
  }
  return numbers;
}

}  // namespace

Design parse_sos(std::string_view text) {
  if (text.size() > max_coefficient_text_bytes) {
    refuse("the coefficient text is longer than the limit of ", max_coefficient_text_bytes, " bytes; is it the right file?");
  }
  text = without_byte_order_mark(text);
  std::vector<Design::Row> rows;
  for (std::size_t line_number = 1; !text.empty(); ++line_number) {
    const std::string_view line = take_line(text);
    const std::vector<double> numbers = parse_numbers(line.substr(0, line.find('#')), line_number);
    if (numbers.empty()) continue;
    if (numbers.size() != 6) {
      refuse("line ", line_number, ": found ", numbers.size(), " numbers; a row has 6: b0 b1 b2 a0 a1 a2");
    }
    std::ranges::copy(numbers, rows.emplace_back().begin());
    try {
      Design::from_sos(std::span(rows).last(1));
    } catch (const Error& error) {
      refuse("line ", line_number, ": ", error.what());
    }
  }
  return Design::from_sos(rows);
}

std::string format_sos(const Design& design) {
  std::string text;
  for (const Design::Row& row : design.sos()) {
    for (const double value : row) {
      std::array<char, 32> digits{};
      text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value, std::chars_format::general, 17).ptr);
      text += ' ';
    }
    text.back() = '\n';
  }
  return text;
}

}  // namespace gyre
