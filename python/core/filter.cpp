#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <gyre/filter.hpp>

#include "array.hpp"
#include "bindings.hpp"

namespace gyre::python {
namespace {

// The package lets one thread at a time use it.
template <class T>
void bind_filter_of(nb::module_& module, const char* name) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  nb::class_<Filter<T>>(module, name)
      .def(
          "__init__",
          [](Filter<T>* self, const std::vector<Design>& designs, std::size_t channels, double min_snr_db) {
            const FilterOptions options{.min_snr_db = min_snr_db};
            designs.size() == 1 ? new (self) Filter<T>(designs[0], channels, options)
                                : new (self) Filter<T>(designs, options);
          },
          Unlocked())
      .def("process",
           [](Filter<T>& self, nb::handle x, nb::handle y, int axis) {
             const Array in(x);
             const Array out(y, Array::Access::write);
             const nb::gil_scoped_release release;
             self.process(in.view<const T>(axis), out.view<T>(axis));
           })
      .def("start_steady",
           [](Filter<T>& self, nb::handle x) { self.start_steady(Array(x).view<const T>(1)); })
      .def(
          "retune",
          [](Filter<T>& self, const std::vector<Design>& designs, std::size_t fade_frames) {
            designs.size() == 1 ? self.retune(designs[0], fade_frames) : self.retune(designs, fade_frames);
          },
          Unlocked())
      .def("is_retuning", &Filter<T>::is_retuning)
      .def("copy", [](const Filter<T>& self) { return self; })
      .def("reset", [](Filter<T>& self) { self.reset(); })
      .def("fault_count", &Filter<T>::fault_count)
      .def("plan", [](const Filter<T>& self) { return self.plan(); });
}

nb::list stages_of(const Plan& plan) {
  nb::list stages;
  for (const Plan::Stage& stage : plan.stages)
    stages.append(nb::make_tuple(stage.sections, to_string(stage.state), stage.carried));
  return stages;
}

}  // namespace

void bind_filter(nb::module_& module) {
  nb::class_<Plan>(module, "Plan", "How a Filter runs its design. Print it for a summary.")
      .def_prop_ro("stages", stages_of,
                   "For each: its sections, 'f32' or 'f64', and whether its state is carried.")
      .def_prop_ro(
          "isa", [](const Plan& plan) { return to_string(plan.isa); }, "The instruction set.")
      .def_ro("promised", &Plan::promised, "False if a pole lies on the unit circle.")
      .def_ro("predicted_snr_db", &Plan::predicted_snr_db, "A cautious estimate of the SNR on white noise.")
      .def_ro("predicted_offset_snr_db", &Plan::predicted_offset_snr_db,
              "Likewise, on a slow signal over an offset.")
      .def("__repr__", [](const Plan& plan) { return to_string(plan); });
  bind_filter_of<float>(module, "Filter32");
  bind_filter_of<double>(module, "Filter64");
}

}  // namespace gyre::python
