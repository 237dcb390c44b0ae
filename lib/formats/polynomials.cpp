// Lists labelled b and a, as people, Python, MATLAB and JSON write them.
#include <algorithm>

#include "formats/formats.hpp"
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

}  // namespace gyre::detail
