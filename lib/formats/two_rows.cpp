#include "formats/two_rows.hpp"

#include <cmath>

namespace gyre::detail {
namespace {

constexpr std::string_view how_to_say =
    "to say which, begin the rows with b: and a:, or put the header b0 b1 b2 a0 a1 a2 above them";

template <class Reading>
bool makes_a_filter(Reading reading) {
  try {
    Series trial;
    reading(trial);
    return true;
  } catch (const Error&) {
    return false;
  }
}

// As the numerator of every classical design is.
bool is_mirrored(Numbers b) {
  for (std::size_t k = 0; k < b.size(); ++k) {
    const double size = std::abs(b[k].value);
    if (std::abs(size - std::abs(b[b.size() - 1 - k].value)) > 1e-6 * size) return false;
  }
  return true;
}

// As b0 b1 b2 a1 a2, whether the last two are added or subtracted.
bool is_stable_without_a0(Numbers row, double sign) {
  return is_stable_feedback(row[3].value, sign * row[4].value);
}

// As a classical numerator of order 4 is. A section has b0 = a2 and b1 = a1 only as an all-pass, whose b2
// is 1.
bool is_symmetric_numerator(Numbers b) {
  return is_mirrored(b) && b[0].value * b[4].value > 0 && b[1].value * b[3].value >= 0 &&
         std::abs(b[2].value) != 1;
}

// Six columns are two sections, or polynomials of order 5.
bool six_columns_are_polynomials(Series& series, const TableRow& first, const TableRow& second,
                                 bool is_tuple) {
  const Line& line = *first.line;
  const int unit_a0s = (first.numbers[3].value == 1 ? 1 : 0) + (second.numbers[3].value == 1 ? 1 : 0);
  if (unit_a0s == 2 || (second.numbers[0].value != 1 && !is_tuple)) return false;
  const bool as_polynomials =
      makes_a_filter([&](Series& trial) { trial.add_polynomials(line, first.numbers, second.numbers); });
  const bool as_sections = makes_a_filter([&](Series& trial) {
    trial.add_row(line, Numbers(first.numbers).first<6>());
    trial.add_row(line, Numbers(second.numbers).first<6>());
  });
  if (as_polynomials && is_tuple && (!as_sections || is_mirrored(first.numbers))) return true;
  if (unit_a0s == 1 && !as_polynomials) return false;
  if (!as_polynomials && !as_sections)
    line.refuse(
        "these rows make no stable filter, either as two sections or as b and a; check that no digits were "
        "lost");
  if (as_polynomials && as_sections && unit_a0s == 0 && !is_mirrored(first.numbers))
    line.refuse("these rows could be two sections, or the polynomials b and a of order 5; ", how_to_say);
  const bool chosen = as_polynomials && (!as_sections || unit_a0s == 0);
  series.warn(line.message("these rows are read as ",
                           chosen ? "the polynomials b and a of order 5, not as two sections; "
                                  : "two sections, not as the polynomials b and a of order 5; ",
                           how_to_say));
  return chosen;
}

bool are_polynomials(Series& series, const TableRow& first, const TableRow& second, bool is_tuple) {
  const Numbers b = first.numbers;
  const Numbers a = second.numbers;
  if (b.size() == 6 && a.size() == 6) return six_columns_are_polynomials(series, first, second, is_tuple);
  // Sections with a number too many or too few still have their a0 of 1, in its column or the next.
  for (std::size_t k = 2; k <= 4 && !is_tuple && b.size() >= 5 && a.size() >= 5; ++k) {
    if (b[k].value == 1 && a[k].value == 1) return false;
  }
  if (is_tuple) return true;
  if (b.size() != a.size() || a.size() < 2 || a[0].value != 1) return false;
  if (a.size() != 5) return true;
  // Sections without a0 have five too.
  for (const double sign : {1, -1}) {
    if (is_stable_without_a0(b, sign) && is_stable_without_a0(a, sign) && !is_symmetric_numerator(b))
      return false;
  }
  return makes_a_filter([&](Series& trial) { trial.add_polynomials(*first.line, b, a); });
}

}  // namespace

bool add_if_polynomials(Series& series, const TableRow& first, const TableRow& second, bool is_tuple) {
  if (!are_polynomials(series, first, second, is_tuple)) return false;
  for (const Line* line : {first.line, second.line}) {
    const std::string_view cells = trim(line->text, " \t,;");
    if (contains(cells, ",,") || contains(cells, ";;"))
      line->refuse("a cell is empty, which would shift the coefficients after it; write 0");
  }
  series.add_polynomials(*first.line, first.numbers, second.numbers);
  return true;
}

}  // namespace gyre::detail
