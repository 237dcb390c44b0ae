#pragma once

#include <span>

#include <gyre/coefficient_text.hpp>

#include "design/factors.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {

using Lines = std::span<const Line>;

// Sections in series, as a file lists them. It refuses at the line that passes a limit.
class Series {
 public:
  void add(const Line& line, const Design& design);
  void add_row(const Line& line, std::span<const double> row);
  void add_gain(const Line& line, double gain);
  void add_polynomials(const Line& line, std::span<const double> b, std::span<const double> a);

  Design design() const;
  // Refuses if there is no section.
  ParsedCoefficients finish() const;

 private:
  std::vector<Design::Row> rows_;
  std::size_t poles_ = 0;
  Gain gain_;
  std::vector<std::string> warnings_;
};

// Whether a line above the data is only a title. Refuses one that seems to hold a gain.
bool is_title(const Line& line);

// For each format: whether a line can only belong to it, and its reader.
bool marks_equalizer(const Line& line);
ParsedCoefficients read_equalizer(Lines lines, std::optional<double> rate);
bool marks_matlab(const Line& line);
ParsedCoefficients read_matlab(Lines lines);
bool marks_minidsp(const Line& line);
ParsedCoefficients read_minidsp(Lines lines);
bool marks_polynomials(const Line& line);
ParsedCoefficients read_polynomials(Lines lines);
ParsedCoefficients read_table(Lines lines);

}  // namespace gyre::detail
