// Rows of six numbers: from a spreadsheet or savetxt, or in the brackets of JSON, Python or Octave.
#include <algorithm>

#include "formats/formats.hpp"

namespace gyre::detail {
namespace {

constexpr std::array<std::string_view, 6> column_names{"b0", "b1", "b2", "a0", "a1", "a2"};

// Rewrites bracketed text as plain rows. In nested brackets a row may wrap; in one pair, as in Octave, a
// semicolon or a line's end closes it.
class Unbracketer {
 public:
  std::vector<Line> run(Lines lines) {
    for (const Line& line : lines) {
      std::string_view text = line.text;
      if (depth_ == 0) {
        if (!opens_data(text)) {
          if (!is_wrapping(text)) rows_.push_back(line);
          continue;
        }
        // The name before the bracket, as in `sos = array([`.
        const Line name{line.number, std::string(text.substr(0, text.find('[')))};
        if (!is_title(name) || name.text.find_first_of("*/") != std::string::npos)
          line.refuse(quoted(name.text), " stands before the bracket; remove it");
        text.remove_prefix(name.text.size());
      }
      scan(line, text);
    }
    if (depth_ != 0) lines.back().refuse("a bracket is never closed; the file may be cut short");
    return rows_;
  }

 private:
  // Not a title's "[v2]" or a header's "[Hz]".
  static bool opens_data(std::string_view text) {
    const std::size_t open = text.find('[');
    if (open == std::string_view::npos) return false;
    const std::vector<std::string_view> words = split(text.substr(open), " \t[],;");
    return words.empty() || (to_number(words[0]) &&
                             (words.size() == 1 ? !contains(text, "]") : to_number(words[1]).has_value()));
  }

  static bool is_wrapping(std::string_view text) {
    return trim(text, " \t(){},;").empty() || trim(text, " ,").starts_with("dtype");
  }

  void scan(const Line& line, std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
      if (text[i] == '[' || text[i] == ']' || (text[i] == ';' && depth_ == 1)) {
        close_row();
        if (text[i] != ';') depth_ += text[i] == '[' ? 1 : -1;
        const std::string_view rest = text.substr(i + 1);
        if (depth_ > 0 || trim(rest, " ,").starts_with('[')) continue;
        if (!is_wrapping(rest)) line.refuse(quoted(trim(rest)), " follows the closing bracket; remove it");
        return;
      }
      if (row_.text.empty()) row_.number = line.number;
      row_.text += text[i];
    }
    if (depth_ == 1 && !row_.text.ends_with(',')) close_row();
    if (!row_.text.empty()) row_.text += ' ';
  }

  void close_row() {
    // In brackets a comma always separates.
    std::ranges::replace(row_.text, ',', ' ');
    if (!trim(row_.text).empty()) rows_.push_back(row_);
    row_.text.clear();
  }

  int depth_ = 0;
  Line row_{0, ""};
  std::vector<Line> rows_;
};

// Which cell holds each coefficient, and how many cells a row has.
struct Columns {
  std::array<std::size_t, 6> index{0, 1, 2, 3, 4, 5};
  std::size_t count = 6;
};

std::optional<Columns> header_of(const Line& line) {
  std::string text = line.text;
  std::erase(text, '_');
  std::vector<std::string_view> cells =
      split(text, contains(text, ",") || contains(text, ";") || contains(text, "\t") ? ",;\t" : " |");
  for (std::string_view& cell : cells) cell = trim(cell, " \"");
  // pandas gives its index an empty name, and numbers columns that have none.
  if (std::ranges::equal(cells, std::array{"0", "1", "2", "3", "4", "5"}))
    cells.assign(column_names.begin(), column_names.end());
  Columns columns{{}, cells.size()};
  for (std::size_t k = 0; k < column_names.size(); ++k) {
    if (std::ranges::count(cells, column_names[k]) != 1) return std::nullopt;
    columns.index[k] = static_cast<std::size_t>(std::ranges::find(cells, column_names[k]) - cells.begin());
  }
  for (const std::string_view cell : cells) {
    if (cell == "g" || cell == "k" || contains(cell, "gain") || contains(cell, "scale")) {
      line.refuse("the column ", quoted(cell),
                  " may change the filter; multiply it into b0, b1 and b2, and remove it");
    }
  }
  return columns;
}

}  // namespace

ParsedCoefficients read_table(Lines lines) {
  Series series;
  NumberReader reader;
  Columns columns;
  bool has_index = false;
  bool started = false;
  for (const Line& line : Unbracketer().run(lines)) {
    if (const std::optional<Columns> header = header_of(line)) {
      columns = *header;
      has_index = line.text.starts_with(',') || line.text.starts_with(';');
      continue;
    }
    std::vector<std::string_view> cells = split_cells(line.text);
    if (has_index && cells.size() == columns.count + 1) cells.erase(cells.begin());
    const bool fits_header = columns.count != 6 && cells.size() == columns.count;
    if (!started && !fits_header && is_title(line)) continue;
    started = true;
    if (cells.size() != columns.count) {
      for (const std::string_view cell : cells) number_on(line, cell);
      line.refuse("found ", cells.size(), " numbers; a row has ", columns.count,
                  columns.count == 6 ? ": b0 b1 b2 a0 a1 a2" : ", as the header does",
                  cells.size() > 6 && contains(line.text, ",")
                      ? ". With decimal commas, separate them with semicolons"
                      : "");
    }
    Design::Row row{};
    for (std::size_t k = 0; k < row.size(); ++k) row[k] = reader.read(line, cells[columns.index[k]]);
    series.add_row(line, row);
  }
  return series.finish();
}

}  // namespace gyre::detail
