// b0= to a2= without miniDSP's biquad lines, as in C or the script of `sox --plot gnuplot`.
#include "formats/directives.hpp"
#include "formats/formats.hpp"
#include "formats/named_section.hpp"

namespace gyre::detail {
namespace {

std::string_view without_c_type(std::string_view statement) {
  for (;;) {
    statement = trim(statement, NamedSection::padding);
    const std::string_view word = statement.substr(0, statement.find_first_of(blanks));
    if (!is_c_type(word)) return statement;
    statement.remove_prefix(word.size());
  }
}

void add_subtracting(Series& series, const Line& line, const std::array<Number, 6>& row) {
  const auto is_stable = [&](double sign) {
    return is_stable_feedback(sign * row[4].value / row[3].value, sign * row[5].value / row[3].value);
  };
  if (!is_stable(1) && is_stable(-1)) {
    line.refuse(
        "this section is stable only if the signs of a1 and a2 are miniDSP's; if they are, put a "
        "biquad1 line before each section");
  }
  series.add_row(line, row);
}

}  // namespace

bool marks_named_coefficients(const Line& line) {
  const auto [label, rest] = labelled(line.text);
  return label.ends_with("b0") && contains(line.text, "=") && !rest.empty();
}

ParsedCoefficients read_named_coefficients(Lines lines, Lines comments) {
  check_directives(comments, lines.front().number, lines.back().number);
  // SoX's script spells out the response, which settles the signs. The rest of it only draws.
  const bool is_sox_plot =
      std::ranges::any_of(lines, [](const Line& line) { return line.text.starts_with("h(f)=sqrt((b0*b0+"); });
  Series series;
  NumberReader reader;
  NamedSection section;
  const Line* first_line = nullptr;
  const auto finish_section = [&] {
    if (!section.is_empty()) add_subtracting(series, *first_line, section.take(*first_line));
  };

  for (const Line& whole : lines) {
    const Line line = without_float_suffixes(whole);
    if (!NamedSection::is_name(labelled(without_c_type(line.text)).label)) {
      if (is_sox_plot) continue;
      if (first_line == nullptr && !marks_named_coefficients(line) && is_title(line)) {
        series.skip_title(line);
        continue;
      }
      if (is_section_heading(line)) {
        finish_section();
        continue;
      }
    }
    for (const std::string_view statement : split(line.text, ";")) {
      for (std::string_view text = without_c_type(statement); !text.empty();) {
        if (section.has(labelled(text).label)) finish_section();
        if (first_line == nullptr && !is_sox_plot)
          series.warn(signs_taken(line, "for miniDSP's signs, put a biquad1 line before each section"));
        if (section.is_empty()) first_line = &whole;
        text = section.read(line, text, reader);
      }
    }
  }
  finish_section();
  return series.finish();
}

}  // namespace gyre::detail
