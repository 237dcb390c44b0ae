// Rows of six numbers, perhaps with a gain: from a spreadsheet or savetxt, JSON, Python, Octave or C.
#include <algorithm>

#include "formats/brackets.hpp"
#include "formats/formats.hpp"
#include "formats/two_rows.hpp"

namespace gyre::detail {
namespace {

constexpr std::array<std::string_view, 6> column_names{"b0", "b1", "b2", "a0", "a1", "a2"};

// Which cell holds each coefficient, and how many cells a row has.
struct Columns {
  std::array<std::size_t, 6> index{0, 1, 2, 3, 4, 5};
  std::size_t count = 6;
};

std::optional<Columns> header_of(const Line& line) {
  const std::string& text = line.text;
  Words cells =
      split(text, contains(text, ",") || contains(text, ";") || contains(text, "\t") ? ",;\t" : " |");
  for (std::string_view& cell : cells) cell = trim(cell, " \"");
  // pandas gives its index an empty name, and numbers columns that have none.
  if (std::ranges::equal(cells, std::array{"0", "1", "2", "3", "4", "5"}))
    cells.assign(column_names.begin(), column_names.end());
  Columns columns{{}, cells.size()};
  for (std::size_t k = 0; k < column_names.size(); ++k) {
    const auto is_named = [&](std::string_view cell) { return without(cell, "_") == column_names[k]; };
    if (std::ranges::count_if(cells, is_named) != 1) return std::nullopt;
    columns.index[k] = static_cast<std::size_t>(std::ranges::find_if(cells, is_named) - cells.begin());
  }
  for (const std::string_view cell : cells) {
    if (is_one_of(without(cell, "_"), {"g", "k"}) || mentions_gain(cell)) {
      line.refuse("the column ", line.quoted(cell),
                  " may change the filter; multiply it into b0, b1 and b2, and remove it");
    }
  }
  return columns;
}

class Table {
 public:
  Table(const PlainRows& text, bool names_sections) : text_(text), names_sections_(names_sections) {
    for (const Line& line : text.lines) read(line);
    if (awaited_gain_ != nullptr) awaited_gain_->refuse("g has no value; the file may be cut short");
  }

  ParsedCoefficients finish() {
    if (gain_line_ != nullptr && has_settings_)
      series_.warn(
          gain_line_->message("g multiplies the sections; if it is only a setting that they were designed "
                              "with, start the line with #"));
    if (rows_.size() == 2 && !names_sections_ &&
        add_if_polynomials(series_, rows_[0], rows_[1], text_.is_tuple))
      return series_.finish();
    for (const TableRow& row : rows_) {
      if (row.numbers.size() != 6) refuse_length(*row.line, row.numbers.size());
      series_.add_row(*row.line, row.numbers);
    }
    if (text_.is_c_array && !rows_.empty())
      series_.warn(signs_taken(*rows_[0].line, "if the code that this array is for adds them, negate both"));
    return series_.finish();
  }

 private:
  void read(const Line& line) {
    if (read_gain(line) || line.text.empty()) return;
    if (const std::optional<Columns> header = header_of(line)) {
      columns_ = header;
      has_index_ = line.text.starts_with(',') || line.text.starts_with(';');
      names_sections_ |= contains(line.text, "b");
      return;
    }
    Words cells = split_cells(line.text);
    if (columns_ && has_index_ && cells.size() == columns_->count + 1) cells.erase(cells.begin());
    const bool fits_header = columns_ && columns_->count != 6 && cells.size() == columns_->count;
    if (!fits_header && is_title(line) && (rows_.empty() || is_section_heading(line))) {
      const auto [label, rest] = labelled(line.text);
      has_settings_ |= !label.empty() && label != "fs" && to_number(trim(rest, " ,;")).has_value();
      return;
    }
    if (columns_ && cells.size() != columns_->count) {
      for (const std::string_view cell : cells) number_on(line, cell);
      refuse_length(line, cells.size());
    }
    TableRow row{&line, {}};
    for (std::size_t k = 0; k < (columns_ ? 6 : cells.size()); ++k)
      row.numbers.push_back(reader_.read(line, cells[columns_ ? columns_->index[k] : k]));
    rows_.push_back(std::move(row));
  }

  // `g = 0.2`; or `g =` over a row or a column of factors, as MATLAB has one for each section.
  bool read_gain(const Line& line) {
    const bool is_named = names_gain(line.text);
    if (!is_named && !in_gain_) return false;
    const std::string_view text = trim(is_named ? labelled(line.text).rest : line.text, " \t,;\"[]}");
    if (is_named && text.empty()) {
      awaited_gain_ = &line;
      return in_gain_ = true;
    }
    const Words cells = to_number(text) ? Words{text} : split_cells(text);
    const bool is_first = is_named || awaited_gain_ != nullptr;
    awaited_gain_ = nullptr;
    // A long row is a section or a header, whatever its name, unless it has a factor for each section above
    // it.
    const bool fits =
        is_named || cells.size() < 6 || cells.size() == rows_.size() || cells.size() == rows_.size() + 1;
    const bool is_gain = is_first ? fits : to_number(text).has_value();
    in_gain_ = is_gain && !is_named;
    if (!is_gain) return false;
    gain_line_ = &line;
    if (contains(text, "db")) line.refuse("g is a factor, not decibels; give 10^(dB / 20)");
    for (const std::string_view cell : cells) series_.add_gain(line, reader_.read(line, cell).value);
    return true;
  }

  [[noreturn]] void refuse_length(const Line& line, std::size_t found) const {
    if (columns_ && columns_->count != 6)
      line.refuse("found ", found, " numbers; a row has ", columns_->count, ", as the header does");
    const bool all_have_five =
        !columns_ && std::ranges::all_of(rows_, [](const TableRow& row) { return row.numbers.size() == 5; });
    std::string_view hint;
    if (all_have_five) {
      hint =
          ". Five bare numbers leave the signs of a1 and a2 open: insert an a0 of 1, and negate a1 and a2 if "
          "they are for CMSIS or miniDSP, which add them. If the rows are polynomials, begin them with b: "
          "and a:";
    } else if (found == 1 && !rows_.empty() && rows_[0].numbers.size() == 6) {
      hint = ". If this is a gain, write g = before it";
    } else if (found > 6 && contains(line.text, ",") && !contains(line.text, ".")) {
      hint = ". With decimal commas, separate them with semicolons";
    } else if (rows_.size() <= 2 && !names_sections_) {
      hint = ". If these are polynomials, begin them with b: and a:";
    }
    line.refuse("found ", found, " numbers; a row has 6: b0 b1 b2 a0 a1 a2", hint);
  }

  const PlainRows& text_;
  Series series_;
  NumberReader reader_;
  std::vector<TableRow> rows_;
  std::optional<Columns> columns_;
  bool has_index_ = false;
  bool names_sections_;
  bool has_settings_ = false;
  bool in_gain_ = false;
  const Line* gain_line_ = nullptr;
  const Line* awaited_gain_ = nullptr;
};

}  // namespace

ParsedCoefficients read_table(Lines lines) {
  const PlainRows text = unbracket(lines);
  const bool names_sections = std::ranges::any_of(
      lines, [](const Line& line) { return std::ranges::count(split(line.text, " \t\"{=:["), "sos") > 0; });
  return Table(text, names_sections).finish();
}

}  // namespace gyre::detail
