#pragma once

#include <string>
#include <vector>

#include <gyre/compare.hpp>

namespace gyre::cli {

// A comparison as words, for the terminal and the page alike.
struct CompareTable {
  // The first row has the headings.
  using Rows = std::vector<std::vector<std::string>>;

  CompareTable(const Comparison& comparison, double min_snr_db);

  std::string as_text() const;

  static constexpr std::size_t name_columns = 2;
  std::string verdict;
  // A row for each realisation: its name, and then its cells in order.
  Rows grid;
  std::string legend;
  // A row for each cell. A missing cell has its names and then its reason.
  Rows detail;
};

}  // namespace gyre::cli
