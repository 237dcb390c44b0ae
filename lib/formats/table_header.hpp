#pragma once

#include "formats/names.hpp"

namespace gyre::detail {

// The line that names a table's columns: b0 to a2 in any order, and perhaps others.
class TableHeader {
 public:
  // Nothing unless it names each coefficient once. Refuses a column of gains.
  static std::optional<TableHeader> of(const Line& line);

  std::size_t columns() const { return names_.size(); }
  // The column of b0 b1 b2 a0 a1 a2 number `k`.
  std::size_t column_of(std::size_t k) const { return column_of_[k]; }

  bool is_repeated_by(const Line& line) const { return line.text == line_->text; }

  // A row's cells, less an index that has no name. Refuses an empty coefficient.
  Words cells_of(const Line& row) const;
  // How many of the cells under b0 to a2 hold numbers.
  std::size_t coefficients_in(const Line& line) const;
  // Whether the comment could be a row whose name is "#1".
  bool may_be_a_numbered_row(const Line& comment) const;
  // Warns of a row that seems to have no index among rows that have one: it may lack a coefficient instead.
  std::optional<std::string> note_index(const Line& row, const Words& cells);
  // Warns, once, if a column such as "channel" says that this row does not belong with the others.
  std::optional<std::string> note_row(const Line& row, const Words& cells);

 private:
  std::optional<Words> cells_in_place(const Line& row) const;

  const Line* line_ = nullptr;
  char separator_ = ' ';
  std::size_t header_separators_ = 0;
  bool has_indexed_row_ = false;
  const Line* short_row_ = nullptr;
  Words names_;
  // Where each of those stands, counting empty cells.
  std::vector<std::size_t> places_;
  std::array<std::size_t, column_names.size()> column_of_{};
  // The columns that may select rows, each with its first cell that is not empty.
  std::vector<std::pair<std::size_t, std::string_view>> selectors_;
};

}  // namespace gyre::detail
