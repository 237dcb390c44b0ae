// Rows of six numbers, perhaps with a gain: from a spreadsheet or savetxt, JSON, Python, Octave or C.
#include <algorithm>

#include "formats/brackets.hpp"
#include "formats/formats.hpp"
#include "formats/names.hpp"
#include "formats/table_header.hpp"
#include "formats/two_rows.hpp"

namespace gyre::detail {
namespace {

constexpr std::string_view five_numbers =
    "Five bare numbers leave the signs of a1 and a2 open: insert an a0 of 1, and negate a1 and a2 if they "
    "are for CMSIS or miniDSP, which add them";

// Whether the line lists coefficients, but not those of a row in their order, counted from 0 or from 1.
bool lists_other_columns(const Line& line) {
  const std::string names = listed_coefficients(line.text);
  return !names.empty() && !contains(names, "b0 b1 b2 a0 a1 a2") && names != "b1 b2 b3 a1 a2 a3 ";
}

// Of a file that has only titles, the one that is most like data.
void refuse_unread_numbers(Lines lines) {
  std::vector<std::size_t> counts;
  for (const Line& line : lines)
    counts.push_back(count_numbers(split(without_float_suffixes(line).text, between_words)));
  const auto most = std::ranges::max_element(counts);
  if (most == counts.end() || *most < 2) return;
  const Line& line = lines[static_cast<std::size_t>(most - counts.begin())];
  line.refuse(
      "found no coefficients: the numbers in ", line.quoted(line.text),
      " are in no form that is read; give rows of b0 b1 b2 a0 a1 a2, or a list after b: and one after a:");
}

class Table {
 public:
  Table(const PlainRows& text, bool names_sections) : text_(text), names_sections_(names_sections) {
    for (const Line& line : text.titles) skip_title(line);
    for (const Line& line : text.lines) read(line);
    if (awaited_gain_ != nullptr) awaited_gain_->refuse("g has no value; the file may be cut short");
  }

  ParsedCoefficients finish(Lines comments) {
    if (rows_.empty()) refuse_unread_numbers(text_.lines);
    if (gain_line_ != nullptr && has_settings_)
      series_.warn(
          gain_line_->message("g multiplies the sections; if it is only a setting that they were designed "
                              "with, start the line with #"));
    if (may_be_polynomials() && add_if_polynomials(series_, rows_[0], rows_[1], text_.is_tuple)) {
      check_order(comments);
      return series_.finish();
    }
    for (const TableRow& row : rows_) {
      if (row.numbers.size() != 6) refuse_length(*row.line, row.numbers.size());
      check_lone_numerator();
      series_.add_row(*row.line, Numbers(row.numbers).first<6>());
    }
    warn_of_names(comments);
    warn_of_numbered_rows(comments);
    if (text_.is_c_array && !rows_.empty())
      series_.warn(signs_taken(*rows_[0].line, "if the code that this array is for adds them, negate both"));
    return series_.finish();
  }

 private:
  // Only rows that nothing names may be guessed at.
  bool may_be_polynomials() const {
    if (rows_.size() != 2 || names_sections_) return false;
    const bool is_named =
        std::ranges::any_of(text_.names, [](const Line& name) { return !name.text.empty(); });
    if (is_named && text_.names.size() > 1 && !text_.is_tuple) return false;
    return rows_[0].numbers.size() == 6 || !(text_.is_c_array || names_polynomials_);
  }

  void warn_of_order(const Line& line) {
    series_.warn(line.message(line.quoted(line.text),
                              " names a before b, but the first row is read as b; to say which is which, "
                              "begin the rows with b: and a:"));
  }

  void check_order(Lines comments) {
    for (const Lines lines : {comments, Lines(text_.titles), Lines(text_.lines)}) {
      if (const auto line = std::ranges::find_if(lines, names_a_before_b); line != lines.end())
        warn_of_order(*line);
    }
    // Octave saves variables in the order of their names.
    const auto first =
        std::ranges::find_if(comments, [](const Line& line) { return line.text.starts_with("# name: "); });
    const auto names = [](char letter) {
      return [letter](const Line& line) {
        return polynomial_named(trim(labelled(line.text).rest, "0123456789")) == letter;
      };
    };
    if (first != comments.end() && names('a')(*first) && std::any_of(first, comments.end(), names('b')))
      warn_of_order(*first);
  }

  // Six taps look like a section.
  void check_lone_numerator() {
    if (rows_.size() != 1 || text_.first_matrix_row || text_.names.size() != 1) return;
    const Line& name = text_.names.front();
    const std::string_view label = labelled(name.text).label;
    // b_weighting may well be a section.
    const bool is_plain_name = !contains(label, "_");
    const bool has_unit_a0 = rows_[0].numbers[3].value == 1;
    if (polynomial_named(label) != 'b' || (has_unit_a0 && !is_plain_name)) return;
    if (is_plain_name && !has_unit_a0)
      name.refuse("this list has no denominator; for an FIR filter, add a: 1");
    series_.warn(name.message("the list under ", name.quoted(name.text),
                              " is read as a section; for an FIR filter, add a: 1"));
  }

  void warn_of_names(Lines comments) {
    for (std::size_t k = 1; k < text_.names.size(); ++k) {
      const Line& name = text_.names[k];
      const bool is_next_section = !contains(name.text, "sos") && is_section_heading(name);
      if (!name.text.empty() && !is_next_section) series_.warn(put_in_series(name, "matrix"));
    }
    const auto other = std::ranges::find_if(comments, lists_other_columns);
    if (!header_ && other != comments.end())
      series_.warn(
          other->message("this comment names other columns, but the rows are read as b0 b1 b2 a0 a1 a2; to "
                         "reorder them, make it a header by removing the comment mark"));
  }

  void warn_of_numbered_rows(Lines comments) {
    const auto row = std::ranges::find_if(
        comments, [&](const Line& line) { return header_ && header_->may_be_a_numbered_row(line); });
    if (row == comments.end()) return;
    series_.warn(row->message(
        row->quoted(row->text),
        " is taken as a comment; if it is a row, remove the #, and if not, put a space after it"));
  }

  void skip_title(const Line& line) {
    if (lists_other_columns(line))
      line.refuse(line.quoted(line.text),
                  " is no header that can be followed, which has each of b0 b1 b2 a0 a1 a2 once, with no "
                  "brackets or label",
                  contains(line.text, "a0") ? "" : join(". ", five_numbers));
    if (line.may_be_cut_from_a_row && !text_.is_c_array)
      series_.warn(line.message(line.quoted(line.text),
                                " is taken as a title, and the numbers after it as a comment; if it is a "
                                "row, take the #, % or // out of its name"));
    if (header_ && header_->coefficients_in(line) > 1) {
      series_.warn(line.message(line.quoted(line.text),
                                " is taken as a title, and its numbers are not used; if it is a row, "
                                "fill every cell, and take any #, % or // out of them"));
    } else {
      series_.skip_title(line);
    }
  }

  void read(const Line& line) {
    if (read_gain(line) || line.text.empty()) return;
    if (std::optional<TableHeader> header = TableHeader::of(line)) {
      if (!header_ || !header_->is_repeated_by(line)) header_ = std::move(header);
      names_sections_ |= contains(line.text, "b");
      return;
    }
    const Words cells = header_ ? header_->cells_of(line) : split_cells(line.text);
    const auto under = [&](std::size_t k) { return cells[header_->column_of(k)]; };
    const bool fits_header = header_ && cells.size() == header_->columns() &&
                             (cells.size() != 6 || ends_as_a_row(under(3), under(4), under(5)));
    const bool begins_matrix = text_.first_matrix_row && &line == &text_.lines[*text_.first_matrix_row];
    if (!fits_header && !begins_matrix && is_title(line) && (rows_.empty() || is_section_heading(line))) {
      skip_title(line);
      names_polynomials_ |= std::ranges::all_of(cells, polynomial_named);
      const auto [label, rest] = labelled(line.text);
      has_settings_ |= !label.empty() && label != "fs" && to_number(trim(rest, " ,;")).has_value();
      return;
    }
    if (header_ && cells.size() != header_->columns()) {
      for (const std::string_view cell : cells) number_on(line, cell);
      refuse_length(line, cells.size());
    }
    TableRow row{&line, {}};
    for (std::size_t k = 0; k < (header_ ? 6 : cells.size()); ++k)
      row.numbers.push_back(reader_.read(line, cells[header_ ? header_->column_of(k) : k]));
    if (header_) {
      for (const auto& warning : {header_->note_index(line, cells), header_->note_row(line, cells)}) {
        if (warning) series_.warn(*warning);
      }
    }
    rows_.push_back(std::move(row));
  }

  // `g = 0.2`; or `g =` over a row or a column of factors, as MATLAB has one for each section.
  bool read_gain(const Line& line) {
    const bool is_named = assigns_g(line.text);
    if (!is_named && !in_gain_) return false;
    const std::string_view text = trim(is_named ? labelled(line.text).rest : line.text, " \t,;\"[]}");
    if (is_named && text.empty()) {
      awaited_gain_ = &line;
      return in_gain_ = true;
    }
    const Words cells = to_number(text) ? Words{text} : split_cells(text);
    const bool is_first = is_named || awaited_gain_ != nullptr;
    awaited_gain_ = nullptr;
    // A long row is a section or a header, whatever its name, unless it has a factor for each section.
    const auto fits = [&](std::size_t sections) {
      return cells.size() == sections || cells.size() == sections + 1;
    };
    const bool is_gain =
        is_first ? is_named || cells.size() < 6 || fits(rows_.size()) || fits(rows_in_next_brackets(line))
                 : to_number(text).has_value();
    in_gain_ = is_gain && !is_named;
    if (!is_gain) return false;
    gain_line_ = &line;
    if (contains(text, "db")) line.refuse("g is a factor, not decibels; give 10^(dB / 20)");
    for (const std::string_view cell : cells) series_.add_gain(line, reader_.read(line, cell));
    return true;
  }

  // 0 unless the line is the last in its own brackets.
  std::size_t rows_in_next_brackets(const Line& line) const {
    const auto is_end = [](const Line& each) { return each.text.empty(); };
    const Lines below = Lines(text_.lines).subspan(static_cast<std::size_t>(&line - text_.lines.data()) + 1);
    if (below.empty() || !is_end(below.front())) return 0;
    return static_cast<std::size_t>(std::find_if(below.begin() + 1, below.end(), is_end) - below.begin()) - 1;
  }

  bool seems_to_count_rows() const {
    return rows_.size() > 1 && rows_[0].numbers.size() == 7 && rows_[1].numbers.size() == 7 &&
           rows_[1].numbers[0].value == rows_[0].numbers[0].value + 1;
  }

  [[noreturn]] void refuse_length(const Line& line, std::size_t found) const {
    if (header_ && header_->columns() != 6)
      line.refuse("found ", found, " numbers; a row has ", header_->columns(), ", as the header does");
    const bool all_have_five =
        !header_ && std::ranges::all_of(rows_, [](const TableRow& row) { return row.numbers.size() == 5; });
    std::string hint;
    if (all_have_five) {
      hint = join(". ", five_numbers, ". If the rows are polynomials, begin them with b: and a:");
    } else if (found == 7 && header_ && is_digits(split_cells(line.text)[0])) {
      hint = ". If the first is the index of pandas, save with index=False";
    } else if (found == 1 && !rows_.empty() && rows_[0].numbers.size() == 6) {
      hint = ". If this is a gain, write g = before it";
    } else if (found == 7 && seems_to_count_rows()) {
      hint = ". If the first counts the sections, remove that column, or name it in a header that has no #";
    } else if (found > 6 && contains(line.text, ",") && !contains(line.text, ".")) {
      hint = ". With decimal commas, separate them with semicolons";
    } else if (rows_.size() <= 2 && !names_sections_) {
      hint = ". If these are polynomials, begin them with b: and a:";
    }
    refuse_row_length(line, found, hint);
  }

  const PlainRows& text_;
  Series series_;
  NumberReader reader_;
  std::vector<TableRow> rows_;
  std::optional<TableHeader> header_;
  bool names_sections_;
  bool names_polynomials_ = false;
  bool has_settings_ = false;
  bool in_gain_ = false;
  const Line* gain_line_ = nullptr;
  const Line* awaited_gain_ = nullptr;
};

}  // namespace

ParsedCoefficients read_table(Lines lines, Lines comments) {
  const PlainRows text = unbracket(lines, comments);
  const bool names_sections = std::ranges::any_of(
      lines, [](const Line& line) { return std::ranges::count(split(line.text, " \t\"{=:["), "sos") > 0; });
  return Table(text, names_sections).finish(comments);
}

}  // namespace gyre::detail
