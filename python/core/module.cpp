// The module gyre._core. Its arguments have been checked and converted by the package; see _core.pyi.
#include <nanobind/stl/string_view.h>

#include <gyre/error.hpp>
#include <gyre/version.hpp>

#include "bindings.hpp"

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  // Caches outlive the module when the interpreter exits.
  nanobind::set_leak_warnings(false);
  const nanobind::exception<gyre::Error> error(module, "Error", PyExc_ValueError);
  error.attr("__doc__") = "What the library refuses. The message names the value, the limit and the remedy.";
  module.attr("version") = gyre::version();
  module.attr("max_channels") = gyre::max_channels;
  module.attr("max_rate_factor") = gyre::max_rate_factor;
  module.attr("max_coefficient_text_bytes") = gyre::max_coefficient_text_bytes;
  gyre::python::bind_designs(module);
  gyre::python::bind_filter(module);
  gyre::python::bind_recordings(module);
}
