#include "formats/numbers.hpp"

#include <algorithm>
#include <cmath>

namespace gyre::detail {
namespace {

// `word` is known to be a number.
Number with_precision(double value, std::string_view word) {
  const std::string_view mantissa = word.substr(0, word.find('e'));
  const std::size_t mark = mantissa.find_first_of(".,");
  const std::string_view fraction = mark == std::string_view::npos ? "" : mantissa.substr(mark + 1);
  const double exponent = mantissa == word ? 0 : to_number(word.substr(mantissa.size() + 1)).value_or(0);
  Number number{value};
  number.decimals =
      static_cast<int>(std::clamp(static_cast<double>(fraction.size()) - exponent, -400.0, 400.0));
  for (const char c : mantissa) number.digits += c >= (number.digits > 0 ? '0' : '1') && c <= '9' ? 1 : 0;
  for (const char c : fraction) number.padding = c == '0' ? number.padding + 1 : 0;
  return number;
}

}  // namespace

std::optional<double> to_number(std::string_view word) {
  std::string digits(word.starts_with('+') && !word.starts_with("+-") ? word.substr(1) : word);
  std::ranges::replace(digits, ',', '.');
  return read_decimal(digits);
}

double number_on(const Line& line, std::string_view word) {
  const std::optional<double> value = to_number(word);
  if (value) return *value;
  if (word.size() > 2 && starts_like_a_number(word) && (word.ends_with('j') || word.ends_with('i')))
    line.refuse(line.quoted(word),
                " is complex; zeros and poles are not read, so export sections, or b and a");
  if (is_fraction(word)) line.refuse(line.quoted(word), " is a fraction; write it as a decimal number");
  line.refuse(line.quoted(word), " is not a finite number; correct it, or start a comment with #");
}

std::size_t count_numbers(const Words& words) {
  return static_cast<std::size_t>(
      std::ranges::count_if(words, [](std::string_view word) { return to_number(word).has_value(); }));
}

bool is_fraction(std::string_view word) {
  const Words halves = split(word, "/");
  return halves.size() == 2 && to_number(halves[0]) && to_number(halves[1]);
}

std::optional<std::size_t> list_length(std::string_view text) {
  Words values = split(text, between_words);
  std::erase_if(values, [](std::string_view word) { return word.ends_with("array") || word == "..."; });
  return count_numbers(values) == values.size() ? std::optional(values.size()) : std::nullopt;
}

Line without_float_suffixes(Line line) {
  std::string& text = line.text;
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] == 'f' && contains("0123456789.", {&text[i - 1], 1}) &&
        contains(" \t,;}", std::string_view(text).substr(i + 1, 1)))
      text[i] = ' ';
  }
  return line;
}

std::vector<std::string_view> split_cells(std::string_view list) {
  list = trim(list, " \t,;|");
  const bool is_quoted = contains(list, "\"");
  std::vector<std::string_view> words = split(list, " \t;|");
  if (words.size() == 1 && !is_quoted) return split(list, ",");
  std::vector<std::string_view> cells;
  for (const std::string_view word : words) {
    // Between quoted cells, commas separate; within one they do not.
    bool inside = word.starts_with('"');
    for (const std::string_view part : split(word, "\"")) {
      if (is_quoted && !inside && words.size() == 1) {
        for (const std::string_view bare : split(part, ",")) cells.push_back(bare);
      } else if (const std::string_view cell = trim(part, ","); !cell.empty()) {
        cells.push_back(cell);
      }
      inside = !inside;
    }
  }
  return cells;
}

Number NumberReader::read(const Line& line, std::string_view word) {
  const Number value = with_precision(number_on(line, word), word);
  const std::size_t mark = word.find_first_of(".,");
  if (mark == std::string_view::npos) return value;
  if (mark_ != 0 && word[mark] != mark_) {
    line.refuse(line.quoted(word),
                " has another decimal mark than the numbers before it, so one of the two may group "
                "thousands; use one mark");
  }
  mark_ = word[mark];
  return value;
}

std::vector<Number> NumberReader::read_list(const Line& line, std::string_view list) {
  std::vector<Number> numbers;
  for (const std::string_view cell : split_cells(list)) numbers.push_back(read(line, cell));
  return numbers;
}

}  // namespace gyre::detail
