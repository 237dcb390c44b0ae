#pragma once

#include <span>

#include <gyre/coefficient_text.hpp>

#include "design/factors.hpp"
#include "formats/numbers.hpp"

namespace gyre::detail {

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

}  // namespace gyre::detail
