add_library(gyre STATIC
  design/bands.cpp
  design/bessel.cpp
  base/checks.cpp
  base/precondition.cpp
  base/version.cpp
  buffers/tiles.cpp
  buffers/walker.cpp
  design/limits.cpp
  design/design.cpp
  design/eigenvalues.cpp
  design/eq.cpp
  design/factors.cpp
  design/families.cpp
  design/from_roots.cpp
  design/jacobi.cpp
  design/minimum_order.cpp
  design/prototypes.cpp
  formats/equalizer_apo.cpp
  formats/formats.cpp
  formats/lines.cpp
  formats/lists.cpp
  formats/numbers.cpp
  formats/table.cpp
  oscillator/waveform.cpp
  state_space/decouple.cpp
  state_space/forms.cpp
  state_space/gramians.cpp
  householder/householder.cpp
  state_space/schur.cpp
  state_space/section.cpp
  state_space/system.cpp
  planner/error_model.cpp
  planner/grouping.cpp
  filter/handover.cpp
  planner/look_ahead.cpp
  oscillator/tables.cpp
  planner/plan.cpp
  planner/planner.cpp
  planner/spectrum.cpp
  planner/cost_model.cpp
  recording/threaded_filter.cpp
  kernels/dispatch.cpp
  filter/filter.cpp
  householder/streams.cpp
  filter/lane_pass.cpp
  oscillator/oscillator_bank.cpp
  oscillator/packed_oscillator.cpp
  filter/packed_filter.cpp
  recording/recording.cpp
  filter/retuner.cpp
  synth_filter/synth_filter.cpp
  filter/time_pass.cpp
  filter/channel_plans.cpp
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
    design/bessel.cpp design/eigenvalues.cpp filter/handover.cpp state_space/decouple.cpp state_space/gramians.cpp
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
