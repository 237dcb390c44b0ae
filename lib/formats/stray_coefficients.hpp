#pragma once

#include "formats/lines.hpp"

namespace gyre::detail {

// Looks through the lines that an equaliser's format would skip as titles, and refuses a filter among them.
class StrayCoefficients {
 public:
  void check(const Line& line, Warnings& warnings);

 private:
  void read(const Line& line, std::string_view statement, Warnings& warnings);

  // How many numbers b has, and a. A list may go on below its label.
  std::size_t numerator_ = 0;
  std::size_t denominator_ = 0;
  char open_list_ = 0;
  bool has_unit_a0_ = false;
  bool has_brackets_ = false;
  bool has_point_or_minus_ = false;
  const Line* open_label_ = nullptr;  // Until its list has had a warning.
  const Line* first_label_ = nullptr;
};

}  // namespace gyre::detail
