#include "compare_report.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "plot/chart.hpp"

namespace gyre::cli {
namespace {

using plot::escape;

constexpr std::string_view style = R"(
body { font: 15px/1.4 system-ui, sans-serif; color: #222; background: #fff; margin: 2em auto; max-width: 1480px; padding: 0 1em; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; text-align: right; }
th:first-child, td:first-child, .detail th:nth-child(2), .detail td:nth-child(2), td[colspan] { text-align: left; }
tr.first td { border-top: 1px solid #ccc; }
.missing { color: #777; }
.diverged, .useless { color: #a11; background: #fbe9e7; }
.cheapest { background: #dff3df; font-weight: bold; }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(560px, 100%), 1fr)); gap: 1em; }
.plots > svg { width: 100%; height: auto; }
)";

std::string_view class_of(const Comparison& comparison, std::size_t index) {
  const ComparisonCell& cell = comparison.cells[index];
  if (!cell.missing_reason.empty()) return "missing";
  if (comparison.cheapest == index) return "cheapest";
  if (cell.diverged) return "diverged";
  return cell.is_useless() ? "useless" : "";
}

std::string headings_html(const CompareTable::Rows& rows) {
  std::string html = "<tr>";
  for (const std::string& heading : rows.front()) html += fmt::format("<th>{}</th>", heading);
  return html + "</tr>\n";
}

std::string grid_html(const Comparison& comparison, const CompareTable& table) {
  std::string html = "<table>\n" + headings_html(table.grid);
  std::size_t index = 0;
  for (const std::vector<std::string>& row : std::span(table.grid).subspan(1)) {
    html += fmt::format("<tr><td>{}</td>", row.front());
    for (const std::string& text : std::span(row).subspan(1))
      html += fmt::format("<td class=\"{}\">{}</td>", class_of(comparison, index++), text);
    html += "</tr>\n";
  }
  return html + fmt::format("</table>\n<p>{}</p>\n", table.legend);
}

std::string detail_html(const Comparison& comparison, const CompareTable& table) {
  std::string html = "<h2>Every measure</h2>\n<table class=\"detail\">\n" + headings_html(table.detail);
  const std::size_t columns = table.detail.front().size();
  for (std::size_t i = 0; i < comparison.cells.size(); ++i) {
    const std::vector<std::string>& row = table.detail[i + 1];
    html += fmt::format("<tr class=\"{}{}\">", class_of(comparison, i),
                        comparison.cells[i].precision == Arithmetic::f64 ? " first" : "");
    for (std::size_t k = 0; k < row.size(); ++k) {
      const bool runs_on = k + 1 == row.size() && row.size() < columns;
      html += fmt::format("<td{}>{}</td>", runs_on ? fmt::format(" colspan=\"{}\"", columns - k) : "",
                          escape(row[k]));
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

// The design's own curves set the scales, so that one that diverged simply leaves the frame.
std::string plots_html(const Comparison& comparison, Arithmetic precision, const Design& design,
                       double rate) {
  std::vector<double> times_ms;
  times_ms.reserve(comparison.impulse_frames.size());
  for (const std::size_t frame : comparison.impulse_frames)
    times_ms.push_back(static_cast<double>(frame) / rate * 1000);
  const auto [low, high] = std::ranges::minmax(comparison.impulse_response);
  const plot::Axis frequency{.label = "Frequency (Hz)", .logarithmic = true};
  const plot::Mark wide = plot::Mark::backdrop;
  std::array charts{
      plot::Chart{"Magnitude response",
                  frequency,
                  plot::decibel_axis("Gain (dB)", comparison.magnitude_db),
                  {{"exact", comparison.frequencies_hz, comparison.magnitude_db, wide}}},
      plot::Chart{"Impulse response",
                  {"Time (ms)"},
                  {"Output for a unit impulse", {{low - (high - low) / 4, high + (high - low) / 4}}},
                  {{"exact", times_ms, comparison.impulse_response, wide}}},
      plot::Chart{"Error spectrum", frequency, {"Error against the input (dB)"}, {}},
      plot::z_plane("Poles, before and after rounding",
                    {plot::points("exact", design.poles(), plot::Mark::ring)}, 2.5)};

  for (const ComparisonCell& cell : comparison.cells) {
    if (cell.precision != precision || !cell.missing_reason.empty()) continue;
    const std::string name =
        fmt::format("{}{}", to_string(cell.realization), cell.diverged ? " (diverged)" : "");
    const auto colour = static_cast<std::size_t>(cell.realization);
    charts[0].series.push_back(
        {name, comparison.frequencies_hz, cell.magnitude_db, plot::Mark::line, colour});
    charts[1].series.push_back({name, times_ms, cell.impulse_response, plot::Mark::line, colour});
    charts[2].series.push_back({name, comparison.frequencies_hz,
                                cell.diverged ? std::vector<double>() : cell.error_spectrum_db,
                                plot::Mark::line, colour});
    charts[3].series.push_back(plot::points(name, cell.poles, plot::Mark::cross));
    charts[3].series.back().colour = colour;
  }
  std::string html = fmt::format("<h2>{}</h2>\n<div class=\"plots\">\n", to_string(precision));
  for (const plot::Chart& chart : charts) html += plot::to_svg({chart});
  return html + "</div>\n";
}

}  // namespace

std::string compare_report(const Comparison& comparison, const CompareTable& table, const Design& design,
                           double rate, const std::string& title, const std::string& signal) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
      "content=\"width=device-width\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n<p>Measured on {2}. "
      "<strong>{3}</strong></p>\n{4}",
      escape(title), style, escape(signal), escape(table.verdict), grid_html(comparison, table));
  html += detail_html(comparison, table);
  using enum Arithmetic;
  for (const Arithmetic precision : {f32, q31, q15, f32_state, q15_state, f64})
    html += plots_html(comparison, precision, design, rate);
  return html + "</body>\n</html>\n";
}

}  // namespace gyre::cli
