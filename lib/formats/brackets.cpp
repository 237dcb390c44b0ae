#include "formats/brackets.hpp"

#include <algorithm>
#include <utility>

#include "formats/directives.hpp"
#include "formats/names.hpp"
#include "formats/numbers.hpp"
#include "formats/titles.hpp"

namespace gyre::detail {
namespace {

// Whether some pair of braces holds a row of numbers and nothing else, which JSON's and a title's do not.
bool has_row_in_braces(Lines lines) {
  if (std::ranges::none_of(lines, [](const Line& line) { return contains(line.text, "{"); })) return false;
  std::string text;
  for (const Line& line : lines) text += without_float_suffixes(line).text + ' ';
  for (std::size_t open = text.find('{'); open != std::string::npos; open = text.find('{', open + 1)) {
    const std::size_t close = text.find_first_of("{}", open + 1);
    if (close == std::string::npos || text[close] != '}') continue;
    const std::size_t next = text.find_first_not_of(blanks, close + 1);
    if (next != std::string::npos && !contains(",;{}", {&text[next], 1})) continue;
    const std::string_view inside = std::string_view(text).substr(open + 1, close - open - 1);
    const Words cells = split(inside, " \t,");
    // One cell may be a slip, which is then refused by name.
    const auto words = std::ranges::count_if(cells, [](std::string_view cell) { return !to_number(cell); });
    if (cells.size() >= 5 && words <= 1 && contains(inside, ",") && !contains(inside, "[")) return true;
  }
  return false;
}

bool names_scopes(std::string_view text) {
  return std::ranges::all_of(split(text, "{"), [](std::string_view scope) {
    Words words = split(scope, blanks);
    std::erase(words, "inline");
    return trim(scope) == "extern \"c\"" || (!words.empty() && words.size() <= 2 && words[0] == "namespace");
  });
}

// The braces of extern "C" and of a namespace hold no data.
std::vector<Line> without_scopes(Lines lines) {
  std::vector<Line> kept;
  std::ptrdiff_t depth = 0;
  std::ptrdiff_t scopes = 0;
  bool follows_name = false;
  for (const Line& line : lines) {
    const bool is_name = !line.text.starts_with('{') && names_scopes(line.text);
    const bool opens = is_name || (follows_name && line.text == "{");
    follows_name = is_name && !line.text.ends_with('{');
    const std::ptrdiff_t change = std::ranges::count(line.text, '{') - std::ranges::count(line.text, '}');
    const bool closes = trim(line.text, " \t};").empty() && scopes + change >= 0;
    if (depth == 0 && (opens || closes)) {
      scopes += change;
    } else {
      depth += change;
      kept.push_back(line);
    }
  }
  return kept;
}

// Braces become brackets, and the declaration before them goes, with its own [2][6].
std::vector<Line> from_c(Lines lines, Lines comments, std::vector<Line>& titles) {
  std::vector<Line> rewritten;
  std::ptrdiff_t depth = 0;
  bool has_array = false;
  bool is_declared_twice = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    Line line = without_float_suffixes(lines[i]);
    const Line& next = lines[std::min(i + 1, lines.size() - 1)];
    // An #if may choose between float and double.
    if (!has_array && next.number > line.number && only_opens_a_brace(line) && only_opens_a_brace(next) &&
        are_in_rival_branches(comments, line, next)) {
      is_declared_twice = true;
      continue;
    }
    if (depth == 0 && !assigns_g(line.text)) {
      const std::size_t open = std::min(line.text.find('{'), line.text.size());
      const Line before = line.part(std::string_view(line.text).substr(0, open));
      // In C a gain's value may be any expression.
      const auto [declared, value] = labelled(before.text);
      if (contains(before.text, "=") && !value.empty() &&
          std::ranges::any_of(split(declared, blanks), is_gain_name))
        refuse_gain(before);
      if (has_array && !trim(before.text, " \t,;").empty())
        line.refuse(line.quoted(before.text),
                    " follows the array; keep one array, with a row for each section");
      if (!is_title(before))
        line.refuse("these numbers stand outside the braces; put them in a row, or remove them");
      titles.push_back(before);
      if (open == line.text.size()) continue;
      if (!has_array)
        check_directives(comments, (is_declared_twice ? next : line).number, lines.back().number);
      line = line.part(std::string_view(line.text).substr(open));
      has_array = true;
    }
    depth += std::ranges::count(line.text, '{') - std::ranges::count(line.text, '}');
    std::ranges::replace(line.text, '{', '[');
    std::ranges::replace(line.text, '}', ']');
    rewritten.push_back(line);
  }
  return rewritten;
}

// In nested brackets a row may wrap; in one pair, as in Octave, a semicolon or a line's end closes it.
class Unbracketer {
 public:
  explicit Unbracketer(PlainRows start) : rows_(std::move(start)) {}

  PlainRows run(Lines lines) {
    for (const Line& line : lines) {
      for (std::string_view text = line.text; !text.empty();) {
        // IPython's prompt has brackets of its own.
        if (depth_ == 0 && text.starts_with("out[") && contains(text, "]: (")) text = labelled(text).rest;
        if (depth_ == 0 && !opens_data(text)) {
          if (!is_wrapping(text)) rows_.lines.push_back(line.part(text));
          break;
        }
        if (depth_ == 0) text.remove_prefix(read_name(line, text.substr(0, text.find('['))));
        text = scan(line, text);
      }
    }
    if (depth_ != 0) lines.back().refuse("a bracket is never closed; the file may be cut short");
    join_wrapped_pair();
    return std::move(rows_);
  }

 private:
  // Not a title's "[v2]" or a header's "[Hz]".
  bool opens_data(std::string_view text) const {
    const std::size_t open = text.find('[');
    if (open == std::string_view::npos) return false;
    // Two numbers tell, and one line may open many brackets.
    constexpr std::size_t enough = 256;
    text = text.substr(0, open + enough);
    const Words words = split(text.substr(open), " \t[],;");
    if (words.empty() || rows_.is_c_array) return true;
    if (!to_number(words[0])) return false;
    // A tuple's first list may have one number.
    if (text.starts_with("(array([") || (text.starts_with("([") && contains(text, "],"))) return true;
    return words.size() == 1 ? !contains(text, "]") : to_number(words[1]).has_value();
  }

  static bool is_wrapping(std::string_view text) {
    return trim(text, " \t(){},;").empty() || (trim(text, " ,").starts_with("dtype") && !contains(text, "["));
  }

  // What Python prints between two lists, such as `, dtype=float32), array(`.
  static bool only_joins(std::string_view text) {
    return std::ranges::all_of(split(text, " \t(),"), [](std::string_view word) {
      return is_one_of(word, {"array", "np.array"}) || word.starts_with("dtype=");
    });
  }

  // The name before the bracket, as in `sos = array([`. Returns its length.
  std::size_t read_name(const Line& line, std::string_view name) {
    const bool has_g = read_g(line, name);
    if ((!has_g && !is_title(line.part(name))) || name.find_first_of("*/") != std::string_view::npos)
      line.refuse(line.quoted(name), " stands before the bracket; remove it");
    if (assigns_g(name) && !has_g) {
      rows_.lines.push_back(line.part(name.substr(0, name.find_first_of(":=") + 1)));
      is_plain_ = false;
    } else {
      if (!has_g) rows_.titles.push_back(line.part(name));
      rows_.names.push_back(line.part(labelled(name).label.empty() ? name.substr(0, 0) : trim(name, " \t{")));
    }
    rows_.is_tuple |= trim(labelled(name).rest).starts_with('(');
    return name.size();
  }

  // As in {"fs": 48000, "g": 0.2, "sos": [. Beside other settings, g could be one of them.
  bool read_g(const Line& line, std::string_view name) {
    Words statements = split(name, ",;");
    if (statements.size() < 2 || labelled(statements.back()).label != "sos") return false;
    statements.pop_back();
    std::erase_if(statements, [](std::string_view each) { return labelled(each).label == "fs"; });
    if (statements.size() != 1 || !assigns_g(statements[0])) return false;
    rows_.lines.push_back(line.part(statements[0]));
    return true;
  }

  // NumPy's print wraps a list with no mark. Two plain lists are such, unless every line is a section.
  void join_wrapped_pair() {
    if (!is_plain_ || lists_.size() != 2 || rows_.is_c_array) return;
    bool are_sections = true;
    for (const auto& [first, end] : lists_) {
      for (std::size_t i = first; i < end; ++i)
        are_sections &= split(rows_.lines[i].text, blanks).size() == 6;
    }
    if (are_sections || std::ranges::any_of(rows_.names, [](const Line& name) { return !name.text.empty(); }))
      return;
    for (const auto& [first, end] : lists_) {
      for (std::size_t i = first + 1; i < end; ++i) {
        const Line piece = std::exchange(rows_.lines[i], {});
        rows_.lines[first].text += ' ' + piece.text;
        rows_.lines[first].typed += U' ' + piece.typed;
      }
    }
  }

  // Returns what is left of the line once the brackets close.
  std::string_view scan(const Line& line, std::string_view text) {
    const auto offset = static_cast<std::size_t>(text.data() - line.text.data());
    for (std::size_t i = 0; i < text.size(); ++i) {
      if (text[i] != '[' && text[i] != ']' && (text[i] != ';' || depth_ != 1)) {
        append(line, text[i], line.typed[offset + i]);
        continue;
      }
      close_row();
      if (depth_ == 0) {
        lists_.emplace_back(rows_.lines.size(), rows_.lines.size());
        opening_line_ = line.number;
      }
      is_plain_ &= depth_ == 0 || text[i] == ']';
      if (text[i] != ';') depth_ += text[i] == '[' ? 1 : -1;
      if (depth_ > 1) rows_.is_tuple = false;
      if (depth_ > 0) continue;
      lists_.back().second = rows_.lines.size();
      rows_.lines.emplace_back();
      const std::string_view rest = text.substr(i + 1);
      const std::size_t open = rest.find('[');
      if (open != std::string_view::npos && only_joins(rest.substr(0, open))) {
        i += open;
      } else if (const std::string_view next = trim(rest, " \t),;");
                 assigns_g(next) || labelled(next).label == "sos") {
        return next;
      } else if (is_wrapping(rest)) {
        return {};
      } else {
        line.refuse(line.quoted(trim(rest)), " follows the closing bracket; remove it",
                    rows_.is_tuple ? ". A tuple is read as (b, a), never as zeros, poles and a gain" : "");
      }
    }
    // A flat C array has a comma after every row.
    const bool is_flat_row =
        rows_.is_c_array && row_.number == line.number && split(row_.text, " \t,").size() >= 5;
    if (depth_ == 1 && (!row_.text.ends_with(',') || is_flat_row)) close_row();
    if (!row_.text.empty()) append(line, ' ', ' ');
    return {};
  }

  void append(const Line& line, char folded, char32_t typed) {
    if (row_.text.empty()) row_.number = line.number;
    row_.text += folded;
    row_.typed += typed;
  }

  void close_row() {
    // In brackets a comma always separates.
    std::ranges::replace(row_.text, ',', ' ');
    const Words cells = split_cells(row_.text);
    const bool is_matrix = depth_ > 1 || (row_.number > opening_line_ && cells.size() == 6 &&
                                          ends_as_a_row(cells[3], cells[4], cells[5]));
    if (is_matrix && !rows_.first_matrix_row && cells.size() >= 5 && count_numbers(cells) > 0)
      rows_.first_matrix_row = rows_.lines.size();
    if (!trim(row_.text).empty()) rows_.lines.push_back(row_);
    row_ = {};
  }

  int depth_ = 0;
  std::size_t opening_line_ = 0;  // Of the outer bracket.
  // Whether no bracket so far holds another, or a semicolon.
  bool is_plain_ = true;
  // Where the rows of each outer bracket begin and end.
  std::vector<std::pair<std::size_t, std::size_t>> lists_;
  Line row_;
  PlainRows rows_;
};

}  // namespace

PlainRows unbracket(Lines lines, Lines comments) {
  PlainRows start;
  start.is_c_array = has_row_in_braces(lines);
  if (!start.is_c_array) return Unbracketer(start).run(lines);
  const std::vector<Line> rewritten = from_c(without_scopes(lines), comments, start.titles);
  return Unbracketer(start).run(rewritten);
}

}  // namespace gyre::detail
