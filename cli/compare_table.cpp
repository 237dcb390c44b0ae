#include "compare_table.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace gyre::cli {
namespace {

std::string figure(fmt::format_string<double&> form, double value) {
  return std::isfinite(value) ? fmt::format(form, value) : "-";
}

std::string snr_figure(const ComparisonCell& cell, int decimals) {
  if (!cell.missing_reason.empty()) return "-";
  if (cell.diverged) return "diverged";
  if (std::isinf(cell.snr_db) && cell.snr_db > 0) return "exact";
  // Cut short, so that no cell seems to reach a target that it misses. Adding zero turns -0 into 0.
  const double steps = std::pow(10.0, decimals);
  if (!std::isfinite(cell.snr_db)) return "-";
  return fmt::format("{:.{}f}", std::trunc(cell.snr_db * steps) / steps + 0.0, decimals);
}

std::string snr_text(const ComparisonCell& cell, int decimals = 1) {
  return snr_figure(cell, decimals) + (cell.is_useless() ? " useless" : "");
}

std::vector<std::string> row_of(const ComparisonCell& cell) {
  const std::string realization(to_string(cell.realization));
  const std::string precision(to_string(cell.precision));
  if (!cell.missing_reason.empty()) return {realization, precision, "none: " + cell.missing_reason};
  return {realization,
          precision,
          snr_text(cell),
          figure("{:.2g}", cell.passband_error_db),
          figure("{:.1f}", cell.stopband_floor_db),
          figure("{:.8f}", cell.pole_radius),
          fmt::format("{}", cell.saturations),
          figure("{:.2g}", cell.peak_state),
          figure("{:.1g}", cell.limit_cycle),
          figure("{:g}", cell.multiplies_per_sample),
          figure("{:.2f}", cell.ns_per_sample.value_or(NAN))};
}

// Names to the left and figures to the right. A short row ends in a remark, which may run on.
std::vector<std::string> aligned(const CompareTable::Rows& rows, std::size_t name_columns) {
  const auto is_aligned = [&](const std::vector<std::string>& row, std::size_t k) {
    return k < name_columns || row.size() == rows.front().size();
  };
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size() && is_aligned(row, k); ++k)
      widths[k] = std::max(widths[k], row[k].size());
  }
  std::vector<std::string> lines;
  for (const auto& row : rows) {
    std::string& line = lines.emplace_back();
    for (std::size_t k = 0; k < row.size(); ++k) {
      const std::string padding(is_aligned(row, k) ? widths[k] - row[k].size() : 0, ' ');
      line += k < name_columns ? row[k] + padding : padding + row[k];
      line += k + 1 < row.size() ? "  " : "\n";
    }
  }
  return lines;
}

}  // namespace

CompareTable::CompareTable(const Comparison& comparison, double min_snr_db)
    : verdict(fmt::format("No cell reaches {} dB.", min_snr_db)),
      grid{{"SNR, dB"}},
      legend(
          "useless: under 20 dB. diverged: unstable. -: no such filter. The -state columns round only the "
          "state."),
      detail{{"realization", "precision", "SNR dB", "pass err dB", "stop dB", "pole radius", "saturated",
              "peak state", "limit cycle", "mults", "ns"}} {
  for (std::size_t i = 0; i < comparison.cells.size(); ++i) {
    const ComparisonCell& cell = comparison.cells[i];
    const std::vector<std::string>& names = detail.emplace_back(row_of(cell));
    if (grid.back().front() != names[0]) grid.push_back({names[0]});
    if (grid.size() == 2) grid.front().push_back(names[1]);
    grid.back().push_back(comparison.cheapest == i ? "* " + snr_figure(cell, 0) : snr_text(cell, 0));
  }
  if (!comparison.cheapest) return;
  const ComparisonCell& cell = comparison.cells[*comparison.cheapest];
  legend.insert(0, "*: the cheapest. ");
  verdict = fmt::format("Cheapest that reaches {} dB: {} in {} ({}, {:g} multiplies a sample).", min_snr_db,
                        to_string(cell.realization), to_string(cell.precision),
                        std::isfinite(cell.snr_db) ? snr_figure(cell, 1) + " dB" : "exact",
                        cell.multiplies_per_sample);
}

std::string CompareTable::as_text() const {
  std::string text = verdict + "\n\n";
  for (const std::string& line : aligned(grid, 1)) text += line;
  text += legend + "\n\n";
  const std::vector<std::string> lines = aligned(detail, name_columns);
  for (std::size_t i = 0; i < lines.size(); ++i)
    text += i > 1 && detail[i][0] != detail[i - 1][0] ? "\n" + lines[i] : lines[i];
  return text;
}

}  // namespace gyre::cli
