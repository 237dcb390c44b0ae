#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <gyre/coefficient_text.hpp>
#include <gyre/compare.hpp>
#include <gyre/families.hpp>

#include "array.hpp"
#include "bindings.hpp"

namespace gyre::python {
namespace {

nb::dict fields_of(const ComparisonCell& cell) {
  nb::dict fields;
  fields["realization"] = to_string(cell.realization);
  fields["precision"] = to_string(cell.precision);
  fields["missing_reason"] = cell.missing_reason;
  fields["diverged"] = cell.diverged;
  fields["is_useless"] = cell.is_useless();
  fields["snr_db"] = cell.snr_db;
  fields["passband_error_db"] = cell.passband_error_db;
  fields["stopband_floor_db"] = cell.stopband_floor_db;
  fields["pole_radius"] = cell.pole_radius;
  fields["saturations"] = cell.saturations;
  fields["peak_state"] = cell.peak_state;
  fields["limit_cycle"] = cell.limit_cycle;
  fields["multiplies_per_sample"] = cell.multiplies_per_sample;
  fields["ns_per_sample"] = cell.ns_per_sample;
  fields["poles"] = cell.poles;
  fields["magnitude_db"] = cell.magnitude_db;
  fields["error_spectrum_db"] = cell.error_spectrum_db;
  fields["impulse_response"] = cell.impulse_response;
  return fields;
}

nb::dict comparison_of(const Design& design, double rate, nb::handle samples, double min_snr_db,
                       bool scale_cascades) {
  const Array input(samples);
  const Comparison comparison = [&, signal = input.items()] {
    const nb::gil_scoped_release release;
    return compare(design, rate, {signal, min_snr_db, scale_cascades});
  }();
  nb::list cells;
  for (const ComparisonCell& cell : comparison.cells) cells.append(fields_of(cell));
  nb::dict fields;
  fields["cells"] = cells;
  fields["cheapest"] = comparison.cheapest;
  fields["frequencies_hz"] = comparison.frequencies_hz;
  fields["magnitude_db"] = comparison.magnitude_db;
  fields["stopband_floor_db"] = comparison.stopband_floor_db;
  fields["impulse_frames"] = comparison.impulse_frames;
  fields["impulse_response"] = comparison.impulse_response;
  return fields;
}

}  // namespace

void bind_designs(nb::module_& module) {
  nb::class_<Design>(module, "Design")
      .def_static("from_sos",
                  [](nb::handle rows) { return Design::from_sos(Array(rows).items<Design::Row>()); })
      .def_static(
          "from_ba",
          [](const std::vector<double>& b, const std::vector<double>& a) { return Design::from_ba(b, a); },
          nb::call_guard<nb::gil_scoped_release>())
      .def("sos", &Design::sos)
      .def("__mul__", [](const Design& first, const Design& second) { return first * second; });
  module.def("chebyshev1_lowpass", [](int order, double ripple_db, double share_of_nyquist) {
    return chebyshev1(order, ripple_db, lowpass(share_of_nyquist), 2);
  });
  module.def(
      "parse_coefficients",
      [](const nb::bytes& text, std::optional<double> rate) {
        const ParsedCoefficients parsed = parse_coefficients({text.c_str(), text.size()}, rate);
        return nb::make_tuple(parsed.design, parsed.channel_designs, parsed.warnings);
      },
      nb::arg("text"), nb::arg("rate").none());
  module.def("compare", comparison_of);
}

}  // namespace gyre::python
