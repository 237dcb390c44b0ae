#include "formats/octave_save.hpp"

#include <algorithm>

#include "formats/names.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {

DecodedText with_octave_names(DecodedText text) {
  constexpr std::string_view comment = "# name: ";
  const std::string_view folded = text.folded;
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
    const auto relabel = [&](auto* first) {
      auto* const end = first + line.size();
      auto* const after_name = std::copy(first + comment.size(), end, first);
      std::fill(after_name, end, ' ');
      after_name[1] = '=';
    };
    const auto at = static_cast<std::size_t>(line.data() - folded.data());
    relabel(&text.typed[at]);
    relabel(&text.folded[at]);
  }
  return text;
}

}  // namespace gyre::detail
