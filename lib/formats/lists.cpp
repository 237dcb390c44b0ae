// The formats made of labelled lists: polynomials, MATLAB's .fcf and miniDSP.
#include <algorithm>
#include <utility>

#include "formats/formats.hpp"

namespace gyre::detail {
namespace {

struct Labelled {
  std::string_view label;
  std::string_view rest;
};

// `label: rest` or `label = rest`; otherwise all is rest.
Labelled labelled(std::string_view text) {
  const std::size_t mark = text.find_first_of(":=");
  if (mark == std::string_view::npos) return {"", text};
  return {trim(text.substr(0, mark), " \t\"{,"), trim(text.substr(mark + 1))};
}

// A numerator and a denominator, in either order.
class PolynomialPair {
 public:
  explicit PolynomialPair(Series& series) : series_(series) {}

  std::vector<double>& begin(const Line& line, bool is_numerator, bool lone_numerators) {
    if (lists_[is_numerator ? 0 : 1]) end(lone_numerators);
    if (!lists_[0] && !lists_[1]) first_line_ = line;
    return lists_[is_numerator ? 0 : 1].emplace();
  }

  void end(bool lone_numerators) {
    auto [b, a] = std::exchange(lists_, {});
    if (!b && !a) return;
    if (!b || (!a && !lone_numerators))
      first_line_.refuse("this list has no ",
                         b ? "denominator; for an FIR filter, add a: 1" : "numerator; add one");
    series_.add_polynomials(first_line_, *b, a.value_or(std::vector<double>{1}));
  }

 private:
  Series& series_;
  Line first_line_{0, ""};
  std::array<std::optional<std::vector<double>>, 2> lists_;
};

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

// One line of a list, without the dress of Python or MATLAB.
std::string bare_list(const Line& line, std::string_view text, int& depth) {
  for (const std::string_view call : {"np.", "numpy.", "array"}) {
    if (text.starts_with(call)) text.remove_prefix(call.size());
  }
  if (text.ends_with("...")) text.remove_suffix(3);
  std::string list(text);
  for (char& c : list) {
    depth += c == '[' ? 1 : (c == ']' ? -1 : 0);
    // In brackets a comma always separates.
    if (contains("[](){}", {&c, 1}) || (c == ',' && depth > 0)) c = ' ';
  }
  const std::vector<std::string_view> halves = split(trim(list, " ;"), ",");
  if (halves.size() == 2 && is_digits(trim(halves[0], "+-")) && is_digits(halves[1])) {
    line.refuse(quoted(trim(list)),
                " could be one number or two; write a decimal point, or a space after the comma");
  }
  return list;
}

}  // namespace

bool marks_polynomials(const Line& line) {
  return std::ranges::any_of(split_at_labels(line.text),
                             [](std::string_view part) { return labelled(part).label == "b"; }) &&
         std::ranges::none_of(split(line.text, " \t,;:=\"[](){}"), [](std::string_view word) {
           return word.size() > 1 && !to_number(word) && !contains(word, "array") && word != "...";
         });
}

ParsedCoefficients read_polynomials(Lines lines) {
  Series series;
  PolynomialPair pair(series);
  NumberReader reader;
  std::vector<double>* list = nullptr;
  int depth = 0;
  for (const Line& line : lines) {
    if (list == nullptr && !marks_polynomials(line) && labelled(line.text).label != "a" && is_title(line))
      continue;
    for (const std::string_view part : split_at_labels(line.text)) {
      const auto [label, rest] = labelled(part);
      if (label == "b" || label == "a") {
        list = &pair.begin(line, label == "b", false);
        depth = 0;
      } else if (!label.empty()) {
        line.refuse(quoted(label), " is neither b nor a; remove it, or start the line with #");
      }
      const std::vector<double> numbers = reader.read_list(line, trim(bare_list(line, rest, depth), " \""));
      if (list == nullptr && !numbers.empty())
        line.refuse("these numbers belong to no list; begin it with b: or a:");
      if (list != nullptr) list->insert(list->end(), numbers.begin(), numbers.end());
    }
  }
  if (depth > 0) lines.back().refuse("a bracket is never closed; the file may be cut short");
  pair.end(false);
  return series.finish();
}

bool marks_matlab(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  return (label == "sos matrix" || label == "numerator") && trim(rest, ",;\"").empty();
}

ParsedCoefficients read_matlab(Lines lines) {
  Series series;
  PolynomialPair pair(series);
  NumberReader reader;
  std::string_view block;
  std::vector<double>* column = nullptr;
  for (const Line& line : lines) {
    const auto [label, rest] = labelled(line.text);
    if (label == "numerator" || label == "denominator") {
      block = label;
      column = &pair.begin(line, label == "numerator", true);
    } else if (label == "sos matrix" || label == "scale values" || label == "gain" ||
               label == "output gain") {
      block = label;
    } else if ((block.empty() && is_title(line)) || trim(line.text, "-").empty() || line.text == "section") {
      continue;
    } else if (block.empty() || !label.empty()) {
      line.refuse(quoted(line.text),
                  " belongs to no SOS Matrix, Scale Values, Numerator or Denominator; start it with %");
    }
    // These are columns, so a lone comma is a decimal mark.
    const std::string_view cells = trim(rest, " \t,;\"");
    if (cells.empty()) continue;
    const std::vector<double> numbers =
        to_number(cells) ? std::vector{reader.read(line, cells)} : reader.read_list(line, rest);
    if (block == "sos matrix") {
      series.add_row(line, numbers);
    } else if (block == "numerator" || block == "denominator") {
      column->insert(column->end(), numbers.begin(), numbers.end());
    } else {
      for (const double gain : numbers) series.add_gain(line, gain);
    }
  }
  pair.end(true);
  return series.finish();
}

bool marks_minidsp(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  return label.ends_with("b0") && line.text.find('=') != std::string::npos && !rest.empty();
}

ParsedCoefficients read_minidsp(Lines lines) {
  constexpr std::array<std::string_view, 5> names{"b0", "b1", "b2", "a1", "a2"};
  Series series;
  NumberReader reader;
  const Line* heading = nullptr;
  std::array<std::optional<double>, names.size()> values;
  const auto finish_biquad = [&] {
    if (heading == nullptr) return;
    const auto value = [&](std::size_t k) {
      const std::optional<double> given = values[k];
      if (!given) heading->refuse("this biquad has no ", names[k], "; the file may be cut short");
      return *given;
    };
    // miniDSP adds its feedback terms, where everyone else subtracts them.
    series.add_row(*heading, std::array{value(0), value(1), value(2), 1.0, 0 - value(3), 0 - value(4)});
    values = {};
  };

  for (const Line& line : lines) {
    std::string_view text = trim(line.text, " \t,;\"");
    const std::string_view first_word = text.substr(0, text.find_first_of(",;\t\""));
    if (first_word.starts_with("biquad") && is_digits(trim(first_word.substr(6)))) {
      finish_biquad();
      heading = &line;
      text.remove_prefix(first_word.size());
    } else if (heading == nullptr) {
      if (marks_minidsp(line) || !is_title(line))
        line.refuse(
            "no biquad1 line comes before this, so the signs of a1 and a2 are in doubt; for miniDSP's "
            "convention, add one");
      continue;
    }
    while (!(text = trim(text, " \t,;\"")).empty()) {
      const auto [name, rest] = labelled(text);
      const auto k = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
      if (k == names.size() || values[k])
        line.refuse(quoted(text), " is not expected; each biquad has b0, b1, b2, a1 and a2 once");
      const std::size_t next = std::min(rest.find_first_of("ab"), rest.size());
      values[k] = reader.read(line, trim(rest.substr(0, next), " \t,;\""));
      text = rest.substr(next);
    }
  }
  finish_biquad();
  return series.finish();
}

}  // namespace gyre::detail
