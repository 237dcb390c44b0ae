#include "compare_table.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace gyre::cli {
namespace {

std::string figure(fmt::format_string<double&> form, double value) {
  return std::isfinite(value) ? fmt::format(form, value) : "-";
}

std::string snr_text(const ComparisonCell& cell) {
  if (cell.diverged) return "diverged";
  return std::isinf(cell.snr_db) && cell.snr_db > 0 ? "exact" : figure("{:.1f}", cell.snr_db);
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

}  // namespace

CompareTable::CompareTable(const Comparison& comparison, double min_snr_db)
    : headings{"realization", "precision",  "SNR dB",      "pass err dB", "stop dB", "pole radius",
               "saturated",   "peak state", "limit cycle", "mults",       "ns"} {
  for (const ComparisonCell& cell : comparison.cells) rows.push_back(row_of(cell));
  verdict = fmt::format("No cell reaches {} dB.", min_snr_db);
  if (comparison.cheapest) {
    const ComparisonCell& cell = comparison.cells[*comparison.cheapest];
    verdict = fmt::format("Cheapest that reaches {} dB: {} in {} ({} dB, {:g} multiplies a sample).",
                          min_snr_db, to_string(cell.realization), to_string(cell.precision), snr_text(cell),
                          cell.multiplies_per_sample);
  }
}

std::string CompareTable::as_text() const {
  std::vector<std::vector<std::string>> lines{headings};
  lines.insert(lines.end(), rows.begin(), rows.end());
  const auto is_aligned = [&](const std::vector<std::string>& line, std::size_t k) {
    return k < name_columns || line.size() == headings.size();
  };
  std::vector<std::size_t> widths(headings.size());
  for (const auto& line : lines) {
    for (std::size_t k = 0; k < line.size() && is_aligned(line, k); ++k)
      widths[k] = std::max(widths[k], line[k].size());
  }
  std::string text;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (i > 1 && lines[i][0] != lines[i - 1][0]) text += '\n';
    for (std::size_t k = 0; k < lines[i].size(); ++k) {
      const std::string padding(is_aligned(lines[i], k) ? widths[k] - lines[i][k].size() : 0, ' ');
      text += (k < name_columns ? lines[i][k] + padding : padding + lines[i][k]) +
              (k + 1 < lines[i].size() ? "  " : "\n");
    }
  }
  return fmt::format("{}\n{}\n", text, verdict);
}

}  // namespace gyre::cli
