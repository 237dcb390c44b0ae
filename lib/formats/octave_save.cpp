#include "formats/octave_save.hpp"

#include "formats/encoding.hpp"
#include "formats/names.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {

std::u32string with_octave_names(std::u32string text) {
  constexpr std::string_view comment = "# name: ";
  const std::string folded = fold(text);
  if (!contains(folded, comment)) return text;
  Words lines;
  for (const std::string_view line : split(folded, "\n")) {
    if (!trim(line).empty()) lines.push_back(trim(line));
  }
  // People write such comments too, but not above a type or a lone number.
  const auto has = [&](auto is_wanted) {
    for (std::size_t i = 0; i + 1 < lines.size(); ++i) {
      if (lines[i].starts_with(comment) && is_wanted(lines[i].substr(comment.size())) &&
          (lines[i + 1].starts_with("# type: ") || to_number(lines[i + 1])))
        return true;
    }
    return false;
  };
  const auto has_list = [&](char letter) {
    return has([&](std::string_view name) { return polynomial_named(name) == letter; });
  };
  if (!has([](std::string_view name) { return name == "g"; }) && !(has_list('b') && has_list('a')))
    return text;
  for (const std::string_view line : lines) {
    if (!line.starts_with(comment)) continue;
    const auto at = static_cast<std::size_t>(line.data() - folded.data());
    std::u32string label = text.substr(at + comment.size(), line.size() - comment.size()) + U" =";
    label.resize(line.size(), ' ');
    text.replace(at, line.size(), label);
  }
  return text;
}

}  // namespace gyre::detail
