#include <gyre/compare.hpp>

#include <array>
#include <cmath>
#include <limits>

#include "base/checks.hpp"
#include "compare/measures.hpp"
#include "compare/structures.hpp"

namespace gyre {
namespace {

constexpr std::array<std::string_view, 7> realization_names{
    "direct-form-1",   "direct-form-2",    "biquad-df1", "biquad-tdf2",
    "coupled-cascade", "coupled-parallel", "gyre"};
constexpr std::array<std::string_view, 6> precision_names{"f64", "f32",       "q31",
                                                          "q15", "f32-state", "q15-state"};

double cost_of(const ComparisonCell& cell, double widened_multiplies, double min_snr_db) {
  constexpr std::array<double, 4> bits{64, 32, 32, 16};
  const auto format = static_cast<std::size_t>(cell.precision);
  const bool good = !cell.diverged && cell.saturations == 0 && cell.snr_db >= min_snr_db;
  // The half favours the shorter word where there are no multiplies at all.
  return good && format < bits.size() ? (cell.multiplies_per_sample + widened_multiplies + 0.5) * bits[format]
                                      : std::numeric_limits<double>::infinity();
}

void add_row(Comparison& comparison, std::vector<double>& costs, const Design& design,
             RealizationKind realization, const detail::Bench& bench, const CompareOptions& options) {
  std::optional<detail::Netlist> netlist;
  std::optional<detail::Netlist> fitted;
  for (std::size_t format = 0; format < precision_names.size(); ++format) {
    ComparisonCell cell;
    cell.realization = realization;
    cell.precision = static_cast<Arithmetic>(format);
    const auto make = [&] {
      if (realization == RealizationKind::gyre)
        return detail::real_filter(design, cell.precision, options.min_snr_db);
      if (!netlist) netlist = detail::build_netlist(design, realization, options.scale_cascades);
      if (cell.precision != Arithmetic::q31 && cell.precision != Arithmetic::q15)
        return detail::simulate(*netlist, cell.precision);
      if (!fitted) fitted = detail::with_headroom(*netlist, bench.input());
      return detail::simulate(*fitted, cell.precision);
    };
    double& cost = costs.emplace_back(std::numeric_limits<double>::infinity());
    try {
      const std::unique_ptr<detail::Simulator> filter = make();
      bench.measure(*filter, cell);
      cost = cost_of(cell, filter->widened_multiplies(), options.min_snr_db);
    } catch (const Error& error) {
      cell.missing_reason = error.what();
    }
    comparison.cells.push_back(std::move(cell));
  }
}

}  // namespace

std::string_view to_string(RealizationKind realization) noexcept {
  return realization_names[static_cast<std::size_t>(realization)];
}

std::string_view to_string(Arithmetic precision) noexcept {
  return precision_names[static_cast<std::size_t>(precision)];
}

const ComparisonCell& Comparison::at(RealizationKind realization, Arithmetic precision) const {
  return cells.at(static_cast<std::size_t>(realization) * precision_names.size() +
                  static_cast<std::size_t>(precision));
}

Comparison compare(const Design& design, double rate, const CompareOptions& options) {
  detail::require_positive("the sample rate", rate);
  detail::require_non_negative("min_snr_db", options.min_snr_db);
  const detail::Bench bench(design, options.input);
  Comparison comparison;
  bench.describe(comparison, rate);
  std::vector<double> costs;
  for (std::size_t row = 0; row < realization_names.size(); ++row)
    add_row(comparison, costs, design, static_cast<RealizationKind>(row), bench, options);

  std::pair least{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
  for (std::size_t i = 0; i < comparison.cells.size(); ++i) {
    const std::pair rank{costs[i], -comparison.cells[i].snr_db};
    if (!(rank < least)) continue;
    comparison.cheapest = i;
    least = rank;
  }
  return comparison;
}

}  // namespace gyre
