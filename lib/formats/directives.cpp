#include "formats/directives.hpp"

#include <algorithm>

#include "formats/names.hpp"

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

bool has_directives(Lines comments) {
  return std::ranges::any_of(comments, [](const Line& line) {
    const std::string text = without_indent(line.text);
    const Words words = split(text, blanks);
    return words[0] == "#endif" || (line.text.starts_with("#define") && words.size() == 3 &&
                                    is_digits(trim(words[2], "(-.").substr(0, 1)));
  });
}

}  // namespace

void check_any_directives(Lines lines, Lines comments) {
  if (!lines.empty() && has_directives(comments))
    check_directives(comments, lines.front().number, lines.back().number);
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
      line.refuse(line.quoted(line.text),
                  " chooses between coefficients; keep only the branch that you want");
  }
}

}  // namespace gyre::detail
