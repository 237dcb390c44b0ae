add_library(gyre STATIC
  design/bands.cpp
  design/bessel.cpp
  design/checks.cpp
  design/design.cpp
  design/eigenvalues.cpp
  design/eq.cpp
  design/factors.cpp
  design/families.cpp
  design/from_roots.cpp
  design/jacobi.cpp
  design/minimum_order.cpp
  design/prototypes.cpp
  design/text/equalizer.cpp
  design/text/formats.cpp
  design/text/lines.cpp
  design/text/lists.cpp
  design/text/numbers.cpp
  design/text/table.cpp
  design/waveform.cpp
  state_space/decouple.cpp
  state_space/forms.cpp
  state_space/gramians.cpp
  state_space/householder.cpp
  state_space/schur.cpp
  state_space/section.cpp
  state_space/system.cpp
  realize/error_model.cpp
  realize/grouping.cpp
  realize/handover.cpp
  realize/look_ahead.cpp
  realize/oscillator_tables.cpp
  realize/plan.cpp
  realize/planner.cpp
  realize/spectrum.cpp
  realize/workload.cpp
  runtime/crew.cpp
  runtime/dispatch.cpp
  runtime/engine.cpp
  runtime/filter.cpp
  runtime/householder_streams.cpp
  runtime/lane_pass.cpp
  runtime/oscillator_bank.cpp
  runtime/packed_oscillator.cpp
  runtime/program.cpp
  runtime/recording.cpp
  runtime/retuner.cpp
  runtime/synth_filter.cpp
  runtime/time_pass.cpp
  runtime/tuning.cpp
  compare/compare.cpp
  compare/measures.cpp
  compare/simulator.cpp
  compare/structures.cpp)
add_library(gyre::gyre ALIAS gyre)
gyre_library_settings(gyre)
gyre_use_headers(gyre Eigen3::Eigen)
target_link_libraries(gyre PRIVATE Threads::Threads)
# A user's own Eigen, built with other flags, aligns and frees differently: ours must share no symbol with it.
target_compile_definitions(gyre PRIVATE Eigen=gyre_eigen GYRE_VERSION="${PROJECT_VERSION}")
# The matrices are small and used only in set-up, so Eigen's vector code would buy nothing but build time.
target_compile_definitions(gyre PRIVATE EIGEN_DONT_VECTORIZE)
# GCC 12 takes part of an Eigen reduction for uninitialised.
set_source_files_properties(state_space/decouple.cpp PROPERTIES COMPILE_FLAGS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
if(CMAKE_CXX_FLAGS_RELEASE MATCHES "-O[23]")
  set_source_files_properties(
    design/bessel.cpp design/eigenvalues.cpp realize/handover.cpp state_space/decouple.cpp state_space/gramians.cpp
    state_space/schur.cpp state_space/system.cpp
    PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endif()

gyre_add_kernels(gyre
  kernels/lane_filter.cpp
  kernels/layout.cpp
  kernels/mixing.cpp
  kernels/oscillator.cpp
  kernels/samples.cpp
  kernels/synth_filter.cpp
  kernels/time_filter.cpp)
