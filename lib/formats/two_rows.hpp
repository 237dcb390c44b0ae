#pragma once

#include "formats/series.hpp"

namespace gyre::detail {

struct TableRow {
  const Line* line;
  std::vector<Number> numbers;
};

// Two bare rows may be b and a, as pyfda, a spreadsheet or a Python tuple has them. Adds them to the series
// if they are, and returns whether it did. Where they could as well be sections, it warns or refuses.
bool add_if_polynomials(Series& series, const TableRow& first, const TableRow& second, bool is_tuple);

}  // namespace gyre::detail
