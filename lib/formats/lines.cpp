#include "formats/lines.hpp"

#include <algorithm>
#include <functional>

namespace gyre::detail {
namespace {

// Under a header, the cells of a row that come before b0 are names, whatever marks they hold.
class NameColumns {
 public:
  void note_if_header(std::string_view line) {
    if (!contains(line, "b0")) return;
    for (const char separator : {',', ';', '\t'}) {
      const Words cells = separated_cells(line, separator);
      const auto b0 = std::ranges::find(cells, "b0");
      if (cells.size() < 2 || b0 == cells.end()) continue;
      separator_ = separator;
      names_ = static_cast<std::size_t>(b0 - cells.begin());
    }
  }

  // How many characters of `line` they take.
  std::size_t length_in(std::string_view line) const {
    if (names_ == 0 || contains("#%/", trim(line, between_cells).substr(0, 1))) return 0;
    const Words cells = separated_cells(line, separator_);
    if (cells.size() < names_ + 3 || cells[names_].empty() ||
        !contains("+-.0123456789", cells[names_].substr(0, 1)))
      return 0;
    return static_cast<std::size_t>(cells[names_].data() - line.data());
  }

 private:
  char separator_ = ',';
  std::size_t names_ = 0;
};

// Without a header, as the # of "band #1,0.5,1,0.5,1,0,0" is.
bool is_in_a_rows_name(std::string_view before, std::string_view rest) {
  const std::string_view name = trim(before, "\"");
  const std::size_t end = rest.find_first_of(",;\t");
  if (rest[0] != '#' || !is_digits(rest.substr(1, 1)) || end == std::string_view::npos || name.empty() ||
      name[0] < 'a' || name[0] > 'z' || name.find_first_of(",;\t.=:#") != std::string_view::npos)
    return false;
  const bool has_decimals = contains(rest.substr(end), ".") || (rest[end] != ',' && contains(rest, ","));
  return has_decimals && std::ranges::count(rest, rest[end]) >= 6;
}

// A spreadsheet's 50%, #N/A or ##### is a bad cell, and must not make its row vanish.
bool starts_comment(std::string_view line, std::size_t at) {
  const std::string_view rest = line.substr(at);
  if (rest[0] != '#' && rest[0] != '%' && !rest.starts_with("//")) return false;
  const std::string_view before = line.substr(0, at);
  const bool ends_code =
      rest[0] == '/' ? at > 0 && contains(",;}]", before.substr(at - 1))
                     : before.ends_with("];") ||
                           (before.ends_with(']') && rest.find_first_of(",;\t") == std::string_view::npos);
  if (at > 0 && !ends_code && !contains(" \t\"", line.substr(at - 1, 1)) && rest.substr(1, 1) != " ")
    return false;

  if (is_in_a_rows_name(before, rest)) return false;

  const std::string_view cell = rest.substr(0, rest.find_first_of(" \t,;\""));
  const bool is_error = cell == "#n/a" || (cell.size() > 2 && (cell.ends_with('!') || cell.ends_with('?')));
  const bool is_overflow_or_translated = cell.size() > 2 &&
                                         (trim(cell, "#").empty() || cell.ends_with(foreign)) &&
                                         contains("\t,;\"", rest.substr(cell.size(), 1)) && cell != rest;
  return rest[0] != '#' || !(is_error || is_overflow_or_translated);
}

// Five numbers together. Prose has units between its numbers.
bool is_like_a_row(std::string_view comment) {
  std::size_t run = 0;
  return std::ranges::any_of(split(comment, between_cells), [&](std::string_view cell) {
    run = starts_like_a_number(cell) ? run + 1 : 0;
    return run >= 5;
  });
}

// Not the /* of a path.
bool starts_c_comment(std::string_view line, std::size_t at) {
  return line.substr(at).starts_with("/*") && (at == 0 || contains(" \t,;{}", line.substr(at - 1, 1)));
}

// After a label or a word it is prose, and must not swallow the lines below.
bool may_span_lines(std::string_view line, std::size_t at, std::size_t first_colon) {
  const std::size_t last = line.substr(0, at).find_last_not_of(blanks);
  return last == std::string_view::npos ||
         (first_colon > at && contains(",;{}=]0123456789.f", line.substr(last, 1)));
}

}  // namespace

Line Line::part(std::string_view piece) const {
  const bool is_view = std::less_equal<>()(text.data(), piece.data()) &&
                       std::less_equal<>()(piece.data() + piece.size(), text.data() + text.size());
  const std::size_t first = is_view ? static_cast<std::size_t>(piece.data() - text.data()) : text.find(piece);
  if (first == std::string::npos) return *this;
  return {number,
          std::string(piece),
          typed.substr(first, piece.size()),
          follows_tab && first == 0,
          precedes_tab && first + piece.size() == text.size(),
          may_be_cut_from_a_row};
}

std::string Line::quoted(std::string_view piece) const {
  constexpr std::size_t longest = 40;
  const std::u32string whole = part(piece).typed;
  return join("\"", printable(whole.substr(0, longest)), whole.size() > longest ? "...\"" : "\"");
}

SplitText split_lines(DecodedText decoded) {
  std::string& folded = decoded.folded;
  const std::size_t last_close = folded.rfind("*/");
  SplitText result;
  NameColumns name_columns;
  const auto line_of = [&](std::size_t number, std::string_view text) {
    const auto offset = static_cast<std::size_t>(text.data() - folded.data());
    return Line{number, std::string(text), decoded.typed.substr(offset, text.size()),
                offset > 0 && folded[offset - 1] == '\t', folded[offset + text.size()] == '\t'};
  };
  for (std::size_t number = 1, first = 0; first < folded.size(); ++number) {
    const std::string_view whole = std::string_view(folded).substr(first, folded.find('\n', first) - first);
    const std::size_t own_close = whole.rfind("*/");
    const std::size_t first_colon = whole.find(':');
    const std::size_t names = name_columns.length_in(whole);
    std::size_t end = 0;
    for (; end < whole.size() && (end < names || !starts_comment(whole, end)); ++end) {
      const std::size_t at = first + end;
      if (!starts_c_comment(whole, end) || last_close == std::string::npos || last_close < at + 2) continue;
      const bool closes_here = own_close != std::string_view::npos && own_close >= end + 2;
      if (!closes_here && !may_span_lines(whole, end, first_colon)) continue;
      blank(folded, at, folded.find("*/", at + 2) + 2);
    }
    const std::string_view text = trim(whole.substr(0, end));
    name_columns.note_if_header(whole.substr(0, end));
    // A spreadsheet's empty row still has its separators, and pasted text its Markdown fence.
    if (!trim(text, between_cells).empty() && text != "```") {
      result.lines.push_back(line_of(number, text));
      result.lines.back().may_be_cut_from_a_row = is_like_a_row(whole.substr(end));
    }
    if (is_one_of(text, {"", "\""}) && end < whole.size())
      result.comments.push_back(line_of(number, trim(whole)));
    first += whole.size() + 1;
  }
  return result;
}

void blank(std::string& text, std::size_t first, std::size_t end) {
  for (; first < end; ++first) text[first] = text[first] == '\n' ? '\n' : ' ';
}

Labelled labelled(std::string_view text) {
  const std::size_t mark = text.find_first_of(":=");
  if (mark == std::string_view::npos) return {"", text};
  return {trim(text.substr(0, mark), " \t\"{,"), trim(text.substr(mark + 1))};
}

std::string_view trim(std::string_view text, std::string_view unwanted) {
  const std::size_t first = text.find_first_not_of(unwanted);
  return first == std::string_view::npos ? std::string_view()
                                         : text.substr(first, text.find_last_not_of(unwanted) + 1 - first);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (std::size_t first = text.find_first_not_of(separators); first != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(separators, first);
    parts.push_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end);
  }
  return parts;
}

Words separated_cells(std::string_view text, char separator) {
  Words cells;
  bool is_quoted = false;
  for (std::size_t i = 0, first = 0; i <= text.size(); ++i) {
    if (i < text.size() && text[i] == '"') is_quoted = !is_quoted;
    if (i < text.size() && (is_quoted || text[i] != separator)) continue;
    cells.push_back(trim(text.substr(first, i - first), " \t\""));
    first = i + 1;
  }
  return cells;
}

std::string_view stretch(std::string_view first, std::string_view last) {
  return {std::to_address(first.begin()), std::to_address(last.end())};
}

std::string without(std::string_view text, std::string_view unwanted) {
  std::string kept;
  for (const std::string_view piece : split(text, unwanted)) kept += piece;
  return kept;
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

bool starts_like_a_number(std::string_view word) { return is_digits(trim(word, "+-.").substr(0, 1)); }

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::ranges::count(choices, word) > 0;
}

bool is_spelling_of(std::string_view name, std::string_view folded) {
  return std::ranges::equal(name, folded, [](char a, char b) { return (a | ' ') == b; });
}

}  // namespace gyre::detail
