// REW's filters as a table: Number, Enabled, Control, Type, Frequency(Hz), Gain(dB), Q and so on.
#include <algorithm>
#include <cmath>

#include "formats/apo_devices.hpp"
#include "formats/eq_filter.hpp"
#include "formats/formats.hpp"
#include "formats/stray_coefficients.hpp"

namespace gyre::detail {
namespace {

constexpr std::size_t type_column = 3;

// Between tabs, semicolons or commas a cell may be empty. Between spaces it cannot, and a type may have two
// words.
Words table_cells(std::string_view text, char separator) {
  if (separator != ' ') return separated_cells(text, separator);
  Words cells = split(text, " \t\"|");
  if (cells.size() > type_column + 1 && is_one_of(cells[type_column + 1], {"q", "pass", "6db", "12db"})) {
    cells[type_column] = stretch(cells[type_column], cells[type_column + 1]);
    cells.erase(cells.begin() + type_column + 1);
  }
  return cells;
}

bool is_row(const Words& cells) {
  return cells.size() > type_column && is_digits(cells[0]) && is_one_of(cells[1], {"true", "false"});
}

class RewHeader {
 public:
  explicit RewHeader(const Line& line) : line_(&line) {
    const std::size_t mark = line.text.find_first_of("\t;,");
    if (mark != std::string::npos) separator_ = line.text[mark];
    names_ = table_cells(line.text, separator_);
  }

  // Nothing for a row that is switched off, or empty.
  std::optional<EqFilter> filter_of(const Line& line, Warnings& warnings) const {
    const char separator = separator_ == '\t' && !contains(line.text, "\t") ? ' ' : separator_;
    const Words cells = table_cells(line.text, separator);
    if (!is_row(cells))
      line.refuse(line.quoted(line.text),
                  " is no row of REW's table, which has a number, True or False, a control and a type");
    if (cells[1] == "false" || cells[type_column] == "none") return std::nullopt;

    EqFilter filter = with_type(line, cells[type_column]);
    std::optional<double> bandwidth_hz;
    for (std::size_t k = type_column + 1; k < cells.size(); ++k) {
      if (cells[k].empty()) continue;
      if (k >= names_.size() || names_[k].empty())
        line.refuse(line.quoted(cells[k]), " is under no heading; remove it");
      const std::string name = without(names_[k], " ");
      if (name == "frequency(hz)") {
        filter.hz = filter.read_frequency(line, "Fc", cells[k]);
      } else if (name == "gain(db)") {
        filter.gain_db = number_on(line, cells[k]);
      } else if (name == "q") {
        filter.q = number_on(line, cells[k]);
      } else if (name == "bandwidth(hz)") {
        bandwidth_hz = number_on(line, cells[k]);
      } else if (name != "targett60(ms)") {
        line.refuse("the column ", line_->quoted(names_[k]),
                    " is not understood; export the filter's coefficients instead");
      }
    }
    // Spaces do not keep the place of an empty gain.
    if (separator == ' ' && filter.has_only_q() && !filter.q) std::swap(filter.q, filter.gain_db);
    check_width(line, filter, bandwidth_hz, warnings);
    return filter;
  }

 private:
  static EqFilter with_type(const Line& line, std::string_view type) {
    for (const int db : {6, 12}) {
      const std::string suffix = join(db, "db");
      if (!type.ends_with(suffix)) continue;
      EqFilter filter(line, trim(type.substr(0, type.size() - suffix.size()), " _"));
      filter.slope = db / 12.0;
      return filter;
    }
    return {line, type};
  }

  static void check_width(const Line& line, const EqFilter& filter, std::optional<double> bandwidth_hz,
                          Warnings& warnings) {
    if (filter.has_only_q() && !filter.q) line.refuse("this filter needs Q; add it");
    if (filter.type.kind == EqFilter::Kind::linkwitz_transform)
      line.refuse("L-T is not read from a table; export the filter settings as text");
    if (filter.is_corner_shelf() && filter.q)
      line.refuse(
          "for LS or HS with a Q, the frequency could be a corner or the half-gain point; for the second, "
          "write LS_Q or HS_Q");
    // Some of the equalisers that REW models define Q their own way.
    if (filter.type.name == "pk" && filter.hz && filter.q && bandwidth_hz &&
        std::abs(*bandwidth_hz * *filter.q / *filter.hz - 1) > 0.1)
      warnings.push_back(line.message(
          "the bandwidth is not the frequency over Q; Q is used, as the Audio EQ Cookbook defines it"));
  }

  const Line* line_;
  char separator_ = ' ';
  Words names_;
};

}  // namespace

bool marks_rew_table(const Line& line) {
  return contains(line.text, "enabled") &&
         without(line.text, between_cells).starts_with("numberenabledcontroltype");
}

ParsedCoefficients read_rew_table(Lines lines, std::optional<double> rate) {
  Series series;
  Warnings warnings;
  std::optional<RewHeader> header;
  ApoDevices devices;
  StrayCoefficients strays;
  Titles titles("export the filter settings as text, and add a Preamp line");
  std::size_t filters = 0;
  bool has_rows = false;
  for (const Line& line : lines) {
    if (devices.read(line, warnings)) continue;
    if (marks_equalizer(line) || (!header && resembles_equalizer(line)))
      line.refuse(line.quoted(line.text), " is Equalizer APO's, and the rest is REW's table; keep to one");
    // The crossover filters follow the others, under a title and a header of their own.
    const bool is_second_title = trim(line.text, " \t,;\"").ends_with("filters");
    if (marks_rew_table(line)) {
      if (has_rows && !contains((&line - 1)->text, "compound"))
        warnings.push_back(line.message("this table is put in series with the one above it"));
      header.emplace(line);
    } else if (header && !is_second_title) {
      has_rows = true;
      devices.note_filter();
      if (const std::optional<EqFilter> filter = header->filter_of(line, warnings)) {
        series.add(line, filter->design(line, rate, warnings));
        ++filters;
      }
    } else if (is_row(split(line.text, between_cells))) {
      line.refuse("this row stands above the table's header; move it below");
    } else {
      strays.check(line, warnings);
      titles.skip_among_filters(line, warnings);
    }
  }
  if (!has_rows) lines.back().refuse("the table has no rows; the file may be cut short");
  titles.finish(filters, warnings);
  return {series.design(), {}, warnings};
}

}  // namespace gyre::detail
