#pragma once

#include <nanobind/nanobind.h>

namespace gyre::python {

void bind_designs(nanobind::module_& module);
void bind_filter(nanobind::module_& module);
void bind_recordings(nanobind::module_& module);

}  // namespace gyre::python
