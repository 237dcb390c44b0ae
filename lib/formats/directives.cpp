#include "formats/directives.hpp"

#include <algorithm>

#include "formats/names.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {
namespace {

// Without its own comment. A space may follow the #, though "# if" and "# else use" more often begin prose.
std::string directive_of(const Line& line) {
  const std::string text = without_float_suffixes(line).text;
  const std::string_view code = std::string_view(text).substr(0, std::min(text.find("//"), text.find("/*")));
  const Words words = split(code, blanks);
  const bool is_indented = words.size() > 1 && words[0] == "#" &&
                           (is_one_of(words[1], {"define", "ifdef", "ifndef", "elif", "endif"}) ||
                            (words[1] == "else" && words.size() == 2));
  return is_indented ? join("#", trim(code.substr(1))) : std::string(code);
}

[[noreturn]] void refuse_choice(const Line& line) {
  line.refuse(line.quoted(line.text), " chooses between coefficients; keep only the branch that you want");
}

Lines between(Lines lines, const Line& first, const Line& last) {
  return {std::ranges::upper_bound(lines, first.number, {}, &Line::number),
          std::ranges::lower_bound(lines, last.number, {}, &Line::number)};
}

// A declaration has a size or two, or an alignment.
bool has_coefficients(const Line& line) {
  if (only_opens_a_brace(line)) return false;
  const Line plain = without_float_suffixes(line);
  const Words words = split(plain.text, between_words);
  const std::size_t numbers = count_numbers(words);
  const auto names_one = [](std::string_view word) {
    return is_coefficient_name(word) || polynomial_named(word) != 0 || is_gain_name(word);
  };
  return numbers > 2 || (numbers > 0 && (to_number(words[0]) || std::ranges::any_of(words, names_one)));
}

struct Condition {
  const Line* start;
  std::string guard;  // What it needs undefined. An include guard goes on to define it.
  const Line* branch;
  bool is_guard = false;
  bool has_coefficients = false;
};

void check_conditions(const SplitText& text, Warnings& warnings) {
  // Each level reads its lines again, and C itself promises no more.
  constexpr std::size_t deepest = 63;
  std::vector<Condition> open;
  for (const Line& line : text.comments) {
    const std::string directive = directive_of(line);
    const Words words = split(directive, " \t()!");
    if (words.empty()) continue;
    const std::string_view name = words.size() > 1 ? words[1] : "";
    // Without an #endif, prose that passes for a condition does no harm.
    const bool is_indented_if =
        words.size() > 2 && words[0] == "#" && name == "if" &&
        (words.size() == 3 || words[2] == "defined" || directive.find_first_of("=<>&|") != std::string::npos);
    if ((is_indented_if || is_one_of(words[0], {"#if", "#ifdef", "#ifndef"})) && open.size() < deepest)
      open.push_back(
          {&line, std::string(words[0] == "#ifndef" || contains(directive, "!defined") ? words.back() : ""),
           &line});
    if (open.empty()) continue;
    Condition& last = open.back();
    last.is_guard |= words[0] == "#define" && name == last.guard;
    if (!is_one_of(words[0], {"#else", "#elif", "#endif"})) continue;
    if (std::ranges::any_of(between(text.lines, *last.branch, line), has_coefficients)) {
      if (last.has_coefficients) refuse_choice(*last.branch);
      last.has_coefficients = true;
      last.is_guard &= last.branch == last.start;
    }
    last.branch = &line;
    if (words[0] != "#endif") continue;
    if (last.has_coefficients && !last.is_guard)
      warnings.push_back(last.start->message(
          last.start->quoted(last.start->text),
          " is ignored, and any coefficients under it are used; remove those that you do not want"));
    open.pop_back();
  }
}

bool defines_a_gain(const Line& line) {
  const std::string directive = directive_of(line);
  Words words = split(directive, " \t()");
  std::erase_if(words, [](std::string_view word) { return is_one_of(word, {"float", "double"}); });
  return words.size() > 2 && words[0] == "#define" && is_gain_name(words[1]) && !words[1].ends_with("db") &&
         starts_like_a_number(words[2]) && (words.size() > 3 || to_number(words[2]) != 1);
}

}  // namespace

void check_any_directives(const SplitText& text, Warnings& warnings) {
  check_conditions(text, warnings);
  for (const Line& line : text.comments) {
    if (!defines_a_gain(line)) continue;
    warnings.push_back(
        line.message("the gain in ", line.quoted(line.text),
                     " is not applied; if the filter does not include it, multiply it into the first b"));
  }
}

bool only_opens_a_brace(const Line& line) {
  return line.text.ends_with('{') && line.text.find('{') == line.text.size() - 1;
}

bool are_in_rival_branches(Lines comments, const Line& first, const Line& second) {
  return std::ranges::any_of(between(comments, first, second), [](const Line& line) {
    const std::string directive = directive_of(line);
    return directive.starts_with("#else") || directive.starts_with("#elif");
  });
}

void check_directives(Lines comments, std::size_t first, std::size_t last) {
  for (const Line& line : comments) {
    const std::string text = directive_of(line);
    const Words words = split(text, " \t(!");
    if (words.empty()) continue;
    if (words.size() > 2 && words[0] == "#define" && is_gain_name(words[1])) refuse_gain(line);
    // An include guard lies around all the numbers.
    const bool is_inside = first < line.number && line.number < last;
    if (is_inside && is_one_of(words[0], {"#if", "#ifdef", "#ifndef", "#else", "#elif", "#endif"}))
      refuse_choice(line);
  }
}

}  // namespace gyre::detail
