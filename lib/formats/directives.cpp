#include "formats/directives.hpp"

#include <algorithm>

#include "formats/names.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {
namespace {

// A space may follow the #, though "# if" and "# else use" more often begin prose.
std::string without_indent(const std::string& text) {
  const Words words = split(text, blanks);
  const bool is_indented = words.size() > 1 && words[0] == "#" &&
                           (is_one_of(words[1], {"define", "ifdef", "ifndef", "elif", "endif"}) ||
                            (words[1] == "else" && words.size() == 2));
  return is_indented ? join("#", trim(std::string_view(text).substr(1))) : text;
}

[[noreturn]] void refuse_choice(const Line& line) {
  line.refuse(line.quoted(line.text), " chooses between coefficients; keep only the branch that you want");
}

}  // namespace

void check_any_directives(Lines comments, Warnings& warnings) {
  const auto ends = std::ranges::count_if(
      comments, [](const Line& line) { return without_indent(line.text).starts_with("#endif"); });
  std::size_t conditions = 0;
  for (const Line& line : comments) {
    const std::string text = without_indent(without_float_suffixes(line).text);
    const Words words =
        split(std::string_view(text).substr(0, std::min(text.find("//", 1), text.find("/*", 1))), " \t()");
    if (ends > 0 && is_one_of(words[0], {"#else", "#elif"})) refuse_choice(line);
    if (ends > 0 && is_one_of(words[0], {"#if", "#ifdef"}) && conditions++ == 0)
      warnings.push_back(line.message(
          line.quoted(line.text),
          " is ignored, and any coefficients under it are used; remove those that you do not want"));
    if (words.size() == 3 && words[0] == "#define" && is_gain_name(words[1]) && !words[1].ends_with("db") &&
        is_digits(trim(words[2], "-.").substr(0, 1)) && to_number(words[2]) != 1)
      warnings.push_back(
          line.message("the gain in ", line.quoted(line.text),
                       " is not applied; if the filter does not include it, multiply it into the first b"));
  }
}

void check_directives(Lines comments, std::size_t first, std::size_t last) {
  for (const Line& line : comments) {
    const std::string text = without_indent(line.text);
    const Words words = split(text, " \t(");
    if (words.size() > 2 && words[0] == "#define" && is_gain_name(words[1])) refuse_gain(line);
    // An include guard lies around all the numbers, and has one branch.
    const bool is_inside = first < line.number && line.number < last;
    if (is_one_of(words[0], {"#else", "#elif"}) ||
        (is_inside && is_one_of(words[0], {"#if", "#ifdef", "#ifndef", "#endif"})))
      refuse_choice(line);
  }
}

}  // namespace gyre::detail
