#pragma once

#include <string>
#include <vector>

#include <gyre/compare.hpp>

namespace gyre::cli {

// The grid as words, for the terminal and the page alike.
struct CompareTable {
  CompareTable(const Comparison& comparison, double min_snr_db);

  std::string as_text() const;

  static constexpr std::size_t name_columns = 2;
  std::vector<std::string> headings;
  // One for each cell. A missing cell has its names and then its reason.
  std::vector<std::vector<std::string>> rows;
  std::string verdict;
};

}  // namespace gyre::cli
