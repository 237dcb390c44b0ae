#include "formats/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace gyre::detail {

std::optional<double> to_number(std::string_view word) {
  std::string digits(word.starts_with('+') && !word.starts_with("+-") ? word.substr(1) : word);
  std::ranges::replace(digits, ',', '.');
  double value = 0;
  const auto [end, status] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (status != std::errc{} || end != digits.data() + digits.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

double number_on(const Line& line, std::string_view word) {
  const std::optional<double> value = to_number(word);
  if (!value) line.refuse(quoted(word), " is not a finite number; correct it, or start a comment with #");
  return *value;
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
      const std::string_view cell = inside || !is_quoted || words.size() > 1 ? trim(part, ",") : "";
      if (!cell.empty()) cells.push_back(cell);
      if (cell.empty()) {
        for (const std::string_view bare : split(part, ",")) cells.push_back(bare);
      }
      inside = !inside;
    }
  }
  return cells;
}

double NumberReader::read(const Line& line, std::string_view word) {
  const double value = number_on(line, word);
  const std::size_t mark = word.find_first_of(".,");
  if (mark == std::string_view::npos) return value;
  if (mark_ != 0 && word[mark] != mark_) {
    line.refuse(quoted(word),
                " has another decimal mark than the numbers before it, so one of the two may group "
                "thousands; use one mark");
  }
  mark_ = word[mark];
  return value;
}

std::vector<double> NumberReader::read_list(const Line& line, std::string_view list) {
  std::vector<double> numbers;
  for (const std::string_view cell : split_cells(list)) numbers.push_back(read(line, cell));
  return numbers;
}

}  // namespace gyre::detail
