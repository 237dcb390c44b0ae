#include "formats/series.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "design/limits.hpp"

namespace gyre::detail {
namespace {

// Sections without a pole cost nothing to run, but a file of nothing else must not take for ever.
constexpr std::size_t most_sections = 4 * max_poles;

// How far the response may move, as a fraction, when each coefficient of `a` moves by its last place.
double sensitivity(const Design& design, std::span<const double> a) {
  double size = 0;
  for (const double coefficient : a) size += std::abs(coefficient / a[0]);
  const std::vector<std::complex<double>> poles = design.poles();
  double least = 1;
  for (const std::complex<double> beside : poles) {
    double value = 1;
    for (const std::complex<double> pole : poles) value *= std::abs(beside / std::abs(beside) - pole);
    least = std::min(least, value);
  }
  return size * std::numeric_limits<double>::epsilon() / least;
}

}  // namespace

void Series::add(const Line& line, const Design& design) {
  poles_ += design.order();
  line.blame([&] { require_pole_count(poles_); });
  for (const Design::Row& row : design.sos()) rows_.push_back(row);
  if (rows_.size() > most_sections)
    line.refuse("there are more than ", most_sections, " sections; is it the right file?");
}

void Series::add_row(const Line& line, std::span<const double> row) {
  if (row.size() != 6) line.refuse("found ", row.size(), " numbers; a row has 6: b0 b1 b2 a0 a1 a2");
  std::array<Design::Row, 1> rows{};
  std::ranges::copy(row, rows[0].begin());
  add(line, line.blame([&] { return Design::from_sos(rows); }));
}

void Series::add_gain(const Line& line, double gain) {
  gain_.multiply(gain);
  if (std::abs(gain_.exponent) > 100000)
    line.refuse("the gains multiply to a number out of all range; check them");
}

void Series::add_polynomials(const Line& line, std::span<const double> b, std::span<const double> a) {
  const Design design = line.blame([&] { return Design::from_ba(b, a); });
  add(line, design);
  if (design.poles().size() > 2 && sensitivity(design, a) > 1e-6) {
    warnings_.push_back(
        join("line ", line.number, ": at order ", design.order(),
             " the roots of these polynomials are unreliable, "
             "and the response may be far from the one intended; export second-order sections instead"));
  }
}

ParsedCoefficients Series::finish() const {
  if (rows_.empty())
    refuse(
        "found no coefficients; give rows of b0 b1 b2 a0 a1 a2, b and a lists, or a MATLAB, miniDSP, REW or "
        "Equalizer APO file");
  return {design(), {}, warnings_};
}

Design Series::design() const {
  std::vector<Design::Row> rows = rows_.empty() ? Design().sos() : rows_;
  scale_rows(rows, gain_);
  return Design::from_sos(rows);
}

}  // namespace gyre::detail
