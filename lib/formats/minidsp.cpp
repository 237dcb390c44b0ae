// miniDSP's biquads, which REW writes too.
#include "formats/formats.hpp"
#include "formats/named_section.hpp"

namespace gyre::detail {
namespace {

// The "biquad1" that the line begins with, or nothing.
std::string_view biquad_heading(const Line& line) {
  const std::string_view text = trim(line.text, NamedSection::padding);
  const std::string_view first = text.substr(0, text.find_first_of(",;\t\""));
  return first.starts_with("biquad") && is_digits(trim(first.substr(6))) ? first : std::string_view();
}

}  // namespace

bool marks_minidsp(const Line& line) { return !biquad_heading(line).empty(); }

ParsedCoefficients read_minidsp(Lines lines) {
  Series series;
  NumberReader reader;
  NamedSection section;
  const Line* heading = nullptr;
  const auto finish_biquad = [&] {
    if (heading == nullptr) return;
    if (section.has("a0")) {
      heading->refuse(
          "miniDSP's biquads have no a0, so the signs of a1 and a2 are in doubt; remove a0 if they are "
          "added, as miniDSP does, or the biquad lines if they are subtracted");
    }
    std::array<Number, 6> row = section.take(*heading);
    // miniDSP adds its feedback terms, where everyone else subtracts them.
    row[4] = -row[4];
    row[5] = -row[5];
    series.add_row(*heading, row);
  };

  for (const Line& line : lines) {
    std::string_view text = trim(line.text, NamedSection::padding);
    if (marks_minidsp(line)) {
      finish_biquad();
      // People title sections so too.
      if (heading == nullptr && (contains(biquad_heading(line), " ") || !contains(line.text, ",")))
        series.warn(
            line.message("under ", line.quoted(biquad_heading(line)),
                         " the signs of a1 and a2 are taken as in miniDSP, which adds them; if they are "
                         "subtracted, as in SciPy, start each such line with #"));
      heading = &line;
      text = trim(text.substr(biquad_heading(line).size()), NamedSection::padding);
    } else if (heading == nullptr) {
      if (marks_named_coefficients(line) || !is_title(line))
        line.refuse(
            "no biquad1 line comes before this, so the signs of a1 and a2 are in doubt; for miniDSP's "
            "convention, add one");
      series.skip_title(line);
      continue;
    }
    while (!text.empty()) text = section.read(line, text, reader);
  }
  finish_biquad();
  return series.finish();
}

}  // namespace gyre::detail
