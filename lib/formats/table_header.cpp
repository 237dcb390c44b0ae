#include "formats/table_header.hpp"

#include <algorithm>
#include <utility>

#include "formats/numbers.hpp"

namespace gyre::detail {
namespace {

// With the empty one that trimming took from the start, and without those at the end.
Words every_cell(const Line& line, char separator) {
  Words cells = separated_cells(line.text, separator);
  if (separator == '\t' && line.follows_tab) cells.emplace(cells.begin());
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

// Rows are laid against no wider a header, or a file of little else would take for ever.
constexpr std::size_t most_placed_columns = 1024;

bool says_whether_used(std::string_view name) { return is_one_of(name, {"enabled", "enable", "active"}); }

bool selects_rows(std::string_view name) {
  const std::string bare = without(name.substr(0, name.find_first_of("([")), " _");
  return says_whether_used(name) || is_one_of(bare, {"channel", "ch", "side", "fs", "rate", "samplerate",
                                                     "samplingrate", "bypass", "bypassed", "mute"});
}

}  // namespace

std::optional<TableHeader> TableHeader::of(const Line& line) {
  TableHeader header;
  header.line_ = &line;
  const std::size_t mark = line.text.find_first_of(",;\t");
  Words& names = header.names_ = split(line.text, mark != std::string::npos ? ",;\t" : " |");
  for (std::string_view& name : names) name = trim(name, " \"");
  // pandas gives its index an empty name, and numbers columns that have none.
  if (std::ranges::equal(names, std::array{"0", "1", "2", "3", "4", "5"}))
    names.assign(column_names.begin(), column_names.end());
  for (std::size_t k = 0; k < column_names.size(); ++k) {
    const auto is_named = [&](std::string_view name) { return without(name, "_") == column_names[k]; };
    if (std::ranges::count_if(names, is_named) != 1) return std::nullopt;
    header.column_of_[k] = static_cast<std::size_t>(std::ranges::find_if(names, is_named) - names.begin());
  }
  for (const std::string_view name : names) {
    if (std::ranges::any_of(split(name, " ()[]"), is_gain_name)) {
      line.refuse("the column ", line.quoted(name),
                  " may change the filter; multiply it into b0, b1 and b2, and remove it");
    }
  }
  for (std::size_t k = 0; k < std::min(names.size(), most_placed_columns); ++k) {
    if (selects_rows(names[k])) header.selectors_.emplace_back(k, "");
  }
  if (mark == std::string::npos) return header;
  const Words cells = every_cell(line, line.text[mark]);
  header.header_separators_ = separated_cells(line.text, line.text[mark]).size() - 1;
  // R quotes the empty name of its index, which is then a column like any other.
  const bool names_every_cell = header.header_separators_ + 1 == names.size() && !line.follows_tab;
  for (std::size_t place = 0; place < (names_every_cell ? names.size() : cells.size()); ++place) {
    if (names_every_cell || !cells[place].empty()) header.places_.push_back(place);
  }
  // Runs of tabs only line the columns up.
  const bool is_aligned = line.text[mark] == '\t' && contains(line.text, "\t\t");
  if (header.places_.size() == names.size() && header.places_.back() < most_placed_columns && !is_aligned)
    header.separator_ = line.text[mark];
  return header;
}

// Nothing unless the row is separated as the header is.
std::optional<Words> TableHeader::cells_in_place(const Line& row) const {
  if (separator_ == ' ') return std::nullopt;
  Words all = every_cell(row, separator_);
  const auto separators = separated_cells(row.text, separator_).size() - 1;
  const bool has_last_coefficient = all.size() > places_[std::ranges::max(column_of_)];
  // The header may end in separators of its own.
  const bool ends_in_empty_cells =
      separator_ == '\t'
          ? row.precedes_tab && has_last_coefficient
          : separators == header_separators_ || (separators == places_.back() && has_last_coefficient);
  if (all.size() != places_.back() + 1 && (all.size() > places_.back() || !ends_in_empty_cells))
    return std::nullopt;
  all.resize(places_.back() + 1);
  Words cells;
  for (const std::size_t place : places_) cells.push_back(all[place]);
  const auto count = [&](auto test) {
    return std::ranges::count_if(column_of_, [&](std::size_t column) { return test(cells[column]); });
  };
  // A spreadsheet pads a title with empty cells too.
  if (count([](std::string_view cell) { return to_number(cell).has_value(); }) < 4 ||
      count([](std::string_view cell) { return split(cell, " \t;|").size() > 1; }) > 0)
    return std::nullopt;
  return cells;
}

Words TableHeader::cells_of(const Line& row) const {
  if (const std::optional<Words> cells = cells_in_place(row)) {
    for (std::size_t k = 0; k < column_of_.size(); ++k) {
      if ((*cells)[column_of_[k]].empty())
        row.refuse("the cell under ", column_names[k], " is empty; write its number");
    }
    return *cells;
  }
  Words cells = split_cells(row.text);
  const bool has_index = !places_.empty() && places_.front() > 0 && !line_->follows_tab;
  if (has_index && cells.size() == columns() + 1) cells.erase(cells.begin());
  return cells;
}

std::size_t TableHeader::coefficients_in(const Line& line) const {
  if (separator_ == ' ') return 0;
  const Words cells = every_cell(line, separator_);
  return static_cast<std::size_t>(std::ranges::count_if(column_of_, [&](std::size_t column) {
    return places_[column] < cells.size() && to_number(cells[places_[column]]);
  }));
}

bool TableHeader::may_be_a_numbered_row(const Line& comment) const {
  const Words cells = split(comment.text, between_cells);
  return comment.number > line_->number && std::ranges::min(column_of_) > 0 && count_numbers(cells) >= 6 &&
         cells[0].starts_with('#') && (is_digits(cells[0].substr(1, 1)) || comment.text.starts_with('"'));
}

std::optional<std::string> TableHeader::note_index(const Line& row, const Words& cells) {
  if (cells[0].empty()) return std::nullopt;
  const std::string_view before(row.text.data(), static_cast<std::size_t>(cells[0].data() - row.text.data()));
  has_indexed_row_ |= !trim(before, between_cells).empty();
  const bool may_be_index =
      is_digits(cells[0].substr(0, cells[0].size() - (cells[0].ends_with(".0") ? 2 : 0)));
  if (!short_row_ && trim(before, "\"").empty() && !row.follows_tab && may_be_index) short_row_ = &row;
  if (!has_indexed_row_ || !short_row_) return std::nullopt;
  return std::exchange(short_row_, nullptr)
      ->message(
          "this row has a cell less than others, and is read as having no index; if its first cell is one, "
          "add the missing coefficient");
}

std::optional<std::string> TableHeader::note_row(const Line& row, const Words& cells) {
  for (auto& [column, first] : selectors_) {
    const std::string_view cell = cells[column];
    if (first.empty()) first = cell;
    const bool is_alike =
        cell.empty() || cell == first || (to_number(cell) && to_number(cell) == to_number(first));
    if (is_alike && !(says_whether_used(names_[column]) && is_one_of(cell, {"false", "0", "no", "off"})))
      continue;
    std::string warning =
        row.message("the column ", line_->quoted(names_[column]),
                    " is ignored, and every row is put in series; remove the rows that do not belong");
    selectors_.clear();
    return warning;
  }
  return std::nullopt;
}

}  // namespace gyre::detail
