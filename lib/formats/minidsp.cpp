// miniDSP's biquads, which REW writes too.
#include <algorithm>

#include "formats/formats.hpp"

namespace gyre::detail {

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
