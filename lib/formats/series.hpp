#pragma once

#include <gyre/coefficient_text.hpp>

#include "design/factors.hpp"
#include "formats/numbers.hpp"
#include "formats/titles.hpp"

namespace gyre::detail {

// Sections in series, as a file lists them. It refuses at the line that passes a limit.
class Series {
 public:
  void add(const Line& line, const Design& design);
  void add_row(const Line& line, std::span<const Number, 6> row);
  void add_gain(const Line& line, double gain);
  void add_gain(const Line& line, const Number& gain);
  void add_polynomials(const Line& line, Numbers b, Numbers a);
  void skip_title(const Line& line) { titles_.skip(line, warnings_); }
  void warn(std::string warning) { warnings_.push_back(std::move(warning)); }

  Design design() const;
  // Refuses if there is no section.
  ParsedCoefficients finish() const;

 private:
  void check_digits(const Line& line, const Design& design, Numbers b, Numbers a);
  // A file gets one warning of too few digits, for its worst line.
  void note_rounding(const Line& line, double doubt);
  void note_doubt(const Line& line, double doubt, std::string_view effect);

  std::vector<Design::Row> rows_;
  std::size_t poles_ = 0;
  std::size_t parts_ = 0;
  Titles titles_{"multiply it into the first b"};
  Gain gain_;
  Warnings warnings_;
  double worst_doubt_ = 0;
  std::string digits_warning_;
};

// Whether 1 + a1/z + a2/z^2 has no root outside the unit circle, but for rounding.
bool is_stable_feedback(double a1, double a2);

[[noreturn]] void refuse_row_length(const Line& line, std::size_t found, std::string_view hint = "");

// The warning for text that does not say which sign its feedback has.
std::string signs_taken(const Line& line, std::string_view remedy);

// The warning for a part whose name suggests that it is a filter of its own.
std::string put_in_series(const Line& name, std::string_view part);

}  // namespace gyre::detail
