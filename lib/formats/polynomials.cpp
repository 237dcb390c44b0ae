// Lists labelled b and a, as people, Python, MATLAB and JSON write them.
#include <algorithm>

#include "formats/formats.hpp"
#include "formats/names.hpp"
#include "formats/polynomial_pair.hpp"

namespace gyre::detail {
namespace {

// Breaks a line before each `b:` or `a =`, since JSON has several to a line.
std::vector<std::string_view> split_at_labels(std::string_view text) {
  std::vector<std::string_view> parts;
  std::size_t first = 0;
  for (std::size_t mark = text.find_first_of(":="); mark != std::string_view::npos;
       mark = text.find_first_of(":=", mark + 1)) {
    const std::size_t name = mark == 0 ? std::string_view::npos : text.find_last_not_of(" \"", mark - 1);
    if (name == std::string_view::npos || name <= first || (text[name] != 'a' && text[name] != 'b') ||
        !contains(" \t\",;{", text.substr(name - 1, 1)))
      continue;
    parts.push_back(text.substr(first, name - first));
    first = name;
  }
  parts.push_back(text.substr(first));
  return parts;
}

// Follows the brackets of one list, which may go on for several lines.
class ListShape {
 public:
  int depth() const { return depth_; }

  void read(const Line& line, char c) {
    const bool is_cell = !contains(between_words, {&c, 1});
    if (is_cell && has_long_row_)
      line.refuse(
          "this list is a matrix; give each row of b with its row of a, or rows of b0 b1 b2 a0 a1 a2");
    if (is_cell && !is_in_cell_) {
      ++row_cells_;
      ++line_cells_;
    }
    is_in_cell_ = is_cell;
    if ((c == ';' && depth_ > 0) || (c == ']' && depth_ > 1))
      has_long_row_ |= std::exchange(row_cells_, 0) > 1;
    depth_ += c == '[' ? 1 : (c == ']' ? -1 : 0);
  }

  // In MATLAB this ends a row of a column, as a semicolon does.
  void end_line(bool is_continued) {
    is_in_cell_ = false;
    if (depth_ == 1 && row_cells_ == 1) row_cells_ = 0;
    if (line_cells_ == 0) return;
    is_oblong_ &= !is_continued && line_cells_ > 1 && (lines_ == 0 || line_cells_ == width_);
    width_ = std::exchange(line_cells_, 0);
    ++lines_;
  }

  // To MATLAB; NumPy wraps one list in the same way.
  bool is_like_a_matrix() const { return is_oblong_ && lines_ > 1; }

 private:
  int depth_ = 0;
  int row_cells_ = 0;
  int line_cells_ = 0;
  int lines_ = 0;
  int width_ = 0;
  bool is_oblong_ = true;
  bool is_in_cell_ = false;
  bool has_long_row_ = false;
};

// One line of a list, without the dress of Python or MATLAB.
Line bare_list(const Line& line, std::string_view text, ListShape& shape) {
  for (const std::string_view call : {"np.", "numpy.", "array"}) {
    if (text.starts_with(call)) text.remove_prefix(call.size());
  }
  const bool is_continued = text.ends_with("...") || text.ends_with(',');
  if (text.ends_with("...")) text.remove_suffix(3);
  Line list = line.part(text);
  for (char& c : list.text) {
    shape.read(line, c);
    // In brackets a comma always separates.
    if (contains("[](){}", {&c, 1}) || (c == ',' && shape.depth() > 0)) c = ' ';
  }
  shape.end_line(is_continued);
  const Words halves = split(trim(list.text, " ;"), ",");
  if (halves.size() == 2 && is_digits(trim(halves[0], "+-")) &&
      is_digits(halves[1].substr(0, halves[1].find('e')))) {
    line.refuse(list.quoted(trim(list.text)),
                " could be one number or two; write a decimal point, or a space after the comma");
  }
  return list;
}

bool begins_list(std::string_view part) { return is_one_of(labelled(part).label, {"b", "a"}); }

// The line without a "Section 2:" before its lists.
std::string_view after_heading(const Line& line) {
  const std::string_view text = line.text;
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos || !begins_list(text.substr(colon + 1))) return text;
  return is_section_heading(line.part(text.substr(0, colon))) ? text.substr(colon + 1) : text;
}

// Such as "Section 2", "Filter 2" or "High-pass:". A bare word could be a coefficient gone wrong.
bool is_title_between_pairs(const Line& line) {
  if (std::ranges::any_of(split_at_labels(line.text), begins_list)) return false;
  const Words words = split(line.text, " \t,;:=\"[](){}");
  if (words.empty() || to_number(words[0])) return false;
  return is_section_heading(line) || ((line.text.ends_with(':') || words[0] == "filter") && is_title(line));
}

bool has_bracketed_list(std::string_view text, std::string_view name) {
  return std::ranges::any_of(split_at_labels(text), [&](std::string_view part) {
    const auto [label, rest] = labelled(part);
    return label == name && rest.starts_with('[') && !split(rest, " [],").empty() &&
           to_number(split(rest, " [],")[0]);
  });
}

// A list with a slip in it must not pass for a title, as "B: 2nd order" does.
bool is_flawed_numerator(std::string_view text) {
  const auto [label, rest] = labelled(text);
  if (label != "b" || rest.find_first_of(":=") != std::string_view::npos) return false;
  const Words cells = split(rest, between_words);
  const auto numbers = static_cast<std::size_t>(std::ranges::count_if(
      cells, [](std::string_view cell) { return to_number(cell) || is_fraction(cell); }));
  const auto has_digit = [](std::string_view cell) {
    return cell.find_first_of("0123456789") != std::string_view::npos;
  };
  if (rest.starts_with('['))
    return numbers > 0 && 2 * numbers >= cells.size() && std::ranges::none_of(cells, is_unit);
  return cells.size() > 1 && 2 * numbers > cells.size() && std::ranges::all_of(cells, has_digit);
}

// Rewrites labels such as num and a_low as b and a. Returns those letters.
std::string shorten_labels(std::string& text) {
  std::string found;
  for (std::size_t first = 0, mark = 0; (mark = text.find_first_of(":=", first)) != std::string::npos;
       first = mark + 1) {
    const std::string_view before = std::string_view(text).substr(first, mark - first);
    const std::string_view name = trim(before.substr(before.find_last_of(",;{") + 1), " \t\"");
    const char letter = polynomial_named(name);
    // A matrix is sections whatever its name, as a_weighting is.
    constexpr std::size_t reach = std::string_view("= numpy.array([[").size();
    if (letter == 0 || contains(name, " ") || contains(std::string_view(text).substr(mark, reach), "[["))
      continue;
    const auto at = static_cast<std::size_t>(name.data() - text.data());
    std::fill_n(&text[at], name.size(), ' ');
    text[at + name.size() - 1] = letter;
    found += letter;
  }
  return found;
}

}  // namespace

bool marks_polynomials(const Line& line) {
  const std::string_view text = after_heading(line);
  if ((has_bracketed_list(text, "b") && has_bracketed_list(text, "a")) || is_flawed_numerator(text))
    return true;
  return std::ranges::any_of(split_at_labels(text),
                             [](std::string_view part) { return labelled(part).label == "b"; }) &&
         std::ranges::none_of(split(text, " \t,;:=\"[](){}"), [](std::string_view word) {
           return word.size() > 1 && !to_number(word) && !contains(word, "array") && word != "...";
         });
}

ParsedCoefficients read_polynomials(Lines lines) {
  Series series;
  PolynomialPair pair(series, PolynomialPair::LoneNumerator::refused);
  NumberReader reader;
  std::vector<Number>* list = nullptr;
  ListShape shape;
  const auto is_rule = [](const Line& line) {
    return line.text.size() > 2 && trim(line.text, "-=*_").empty();
  };
  for (auto at = lines.begin(); at != lines.end(); ++at) {
    const Line& line = *at;
    const std::string_view text = after_heading(line);
    if (is_rule(line)) continue;
    if (list == nullptr && !marks_polynomials(line) && labelled(text).label != "a" && is_title(line)) {
      series.skip_title(line);
      continue;
    }
    const auto next = std::find_if_not(at + 1, lines.end(), is_rule);
    if (shape.depth() == 0 && next != lines.end() && begins_list(next->text) &&
        is_title_between_pairs(line)) {
      pair.end();
      if (!is_section_heading(line)) series.warn(put_in_series(line, "pair"));
      series.skip_title(line);
      continue;
    }
    for (const std::string_view part : split_at_labels(text)) {
      const auto [label, rest] = labelled(part);
      if (begins_list(part)) {
        list = &pair.begin(line, label == "b");
        shape = {};
      } else if (!label.empty()) {
        line.refuse(line.quoted(label), " is neither b nor a; remove it, or start the line with #");
      }
      const Line bare = bare_list(line, rest, shape);
      if (without(rest, blanks).ends_with("];") && shape.is_like_a_matrix())
        series.warn(
            line.message("the rows that end here are read as one list; if they are a matrix, give each row "
                         "of b with its row of a"));
      const std::vector<Number> numbers = reader.read_list(bare, trim(bare.text, " \""));
      if (list == nullptr && !numbers.empty())
        line.refuse("these numbers belong to no list; begin it with b: or a:");
      if (list != nullptr) list->insert(list->end(), numbers.begin(), numbers.end());
    }
  }
  if (shape.depth() > 0) lines.back().refuse("a bracket is never closed; the file may be cut short");
  pair.end();
  return series.finish();
}

std::optional<ParsedCoefficients> read_named_polynomials(Lines lines) {
  std::vector<Line> shortened(lines.begin(), lines.end());
  std::string letters;
  const Line* second_pair = nullptr;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    letters += shorten_labels(shortened[i].text);
    if (letters.size() > 2 && second_pair == nullptr) second_pair = &lines[i];
  }
  if (!contains(letters, "b") || !contains(letters, "a") ||
      std::ranges::none_of(shortened, marks_polynomials))
    return std::nullopt;
  // Lone numbers under such names are settings, as num = 2 is.
  const auto is_setting = [](const Line& line) {
    return !begins_list(line.text) || to_number(trim(labelled(line.text).rest, " ,;"));
  };
  if (std::ranges::all_of(shortened, is_setting) && lines.size() > 2) return std::nullopt;
  ParsedCoefficients parsed = read_polynomials(shortened);
  if (second_pair != nullptr) parsed.warnings.push_back(put_in_series(*second_pair, "pair"));
  return parsed;
}

}  // namespace gyre::detail
