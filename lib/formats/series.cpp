#include "formats/series.hpp"

#include <algorithm>
#include <cmath>

#include "design/limits.hpp"
#include "formats/precision.hpp"

namespace gyre::detail {
namespace {

// Sections without a pole cost nothing to run, but a file of nothing else must not take for ever.
constexpr std::size_t most_sections = 4 * max_poles;

// Far more than the sections can share out, and far from overflowing the exponent itself.
constexpr int most_gain_exponent = 100000;

// About 0.1 dB.
constexpr double most_printing_doubt = 0.01;
constexpr double most_double_doubt = 1e-6;

std::vector<double> values_of(Numbers numbers) {
  std::vector<double> values;
  for (const Number& number : numbers) values.push_back(number.value);
  return values;
}

bool are_zeros(Numbers numbers) {
  return std::ranges::all_of(numbers, [](const Number& number) { return number.value == 0; });
}

}  // namespace

void Series::add(const Line& line, const Design& design) {
  ++parts_;
  poles_ += design.order();
  line.blame([&] { require_pole_count(poles_); });
  for (const Design::Row& row : design.sos()) rows_.push_back(row);
  if (rows_.size() > most_sections)
    line.refuse("there are more than ", most_sections, " sections; is it the right file?");
}

void Series::add_row(const Line& line, std::span<const Number, 6> row) {
  std::array<Design::Row, 1> rows{};
  std::ranges::copy(values_of(row), rows[0].begin());
  const Design design = line.blame([&] { return Design::from_sos(rows); });
  add(line, design);
  check_digits(line, design, row.first(3), row.last(3));
}

void Series::add_gain(const Line& line, double gain) {
  if (gain == 0) note_doubt(line, HUGE_VAL, "the gain is 0, so the output is silence");
  gain_.multiply(gain);
  if (std::abs(gain_.exponent) > most_gain_exponent)
    line.refuse("the gains multiply to a number out of all range; check them");
}

void Series::add_gain(const Line& line, const Number& gain) {
  add_gain(line, gain.value);
  note_rounding(line, doubt_from_printing(gain));
}

void Series::add_polynomials(const Line& line, Numbers b, Numbers a) {
  const Design design = line.blame([&] { return Design::from_ba(values_of(b), values_of(a)); });
  add(line, design);
  if (design.poles().size() > 2 && doubt_from_double(design, a) > most_double_doubt) {
    warn(line.message(
        "at order ", design.order(),
        " the roots of these polynomials are unreliable, and the response may be far from the one "
        "intended; export second-order sections instead"));
  } else {
    check_digits(line, design, b, a);
  }
}

void Series::check_digits(const Line& line, const Design& design, Numbers b, Numbers a) {
  // With no feedback either, it is meant to mute.
  if (are_zeros(b) && !are_zeros(a.subspan(1)))
    note_doubt(line, HUGE_VAL, "every b is 0, so the output is silence");
  note_rounding(line, doubt_from_printing(design, b, a));
}

void Series::note_rounding(const Line& line, double doubt) {
  if (doubt > most_printing_doubt) {
    note_doubt(line, doubt,
               join("the response may be ", doubt < 1 ? with_decimals(100 * doubt, 0) + "%" : "far",
                    " from the one intended"));
  }
}

void Series::note_doubt(const Line& line, double doubt, std::string_view effect) {
  if (doubt <= worst_doubt_) return;
  worst_doubt_ = doubt;
  digits_warning_ =
      line.message("the printed digits do not pin the filter down, and it is unreliable: ", effect,
                   "; export sections with 17 significant digits");
}

ParsedCoefficients Series::finish() const {
  if (rows_.empty())
    refuse(
        "found no coefficients; give rows of b0 b1 b2 a0 a1 a2, b and a lists, or a MATLAB, miniDSP, REW or "
        "Equalizer APO file");
  ParsedCoefficients parsed{design(), {}, warnings_};
  titles_.finish(parts_, parsed.warnings);
  if (!digits_warning_.empty()) parsed.warnings.push_back(digits_warning_);
  return parsed;
}

Design Series::design() const {
  std::vector<Design::Row> rows = rows_.empty() ? Design().sos() : rows_;
  scale_rows(rows, gain_);
  return Design::from_sos(rows);
}

bool is_stable_feedback(double a1, double a2) { return a2 <= 1 && std::abs(a1) <= 1 + a2 + 1e-12; }

void refuse_row_length(const Line& line, std::size_t found, std::string_view hint) {
  line.refuse("found ", found, " numbers; a row has 6: b0 b1 b2 a0 a1 a2", hint);
}

std::string signs_taken(const Line& line, std::string_view remedy) {
  return line.message(
      "the signs of a1 and a2 are taken as in SciPy and SoX, which subtract them: the denominator "
      "is a0 + a1/z + a2/z^2; ",
      remedy);
}

std::string put_in_series(const Line& name, std::string_view part) {
  return name.message("the ", part, " under ", name.quoted(name.text),
                      " is put in series with those above it");
}

}  // namespace gyre::detail
