add_library(gyre STATIC)
add_library(gyre::gyre ALIAS gyre)
gyre_library_settings(gyre)
gyre_use_headers(gyre Eigen3::Eigen)
target_link_libraries(gyre PRIVATE Threads::Threads)
# A user's own Eigen, built with other flags, aligns and frees differently: ours must share no symbol with it.
target_compile_definitions(gyre PRIVATE Eigen=gyre_eigen GYRE_VERSION="${PROJECT_VERSION}")
target_compile_definitions(gyre PRIVATE _FILE_OFFSET_BITS=64)
# The matrices are small and used only in set-up, so Eigen's vector code would buy nothing but build time.
target_compile_definitions(gyre PRIVATE EIGEN_DONT_VECTORIZE)

# Only the kernels may fuse: set-up splits products exactly, and should plan alike on every CPU.
target_compile_options(gyre PRIVATE -ffp-contract=off)

# GCC 12 takes part of an Eigen reduction for uninitialised.
set_source_files_properties(state_space/decouple.cpp ${CMAKE_CURRENT_BINARY_DIR}/units/state_space.cpp
  PROPERTIES COMPILE_FLAGS $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

# The loops that matter are in the kernels and the walker, so more optimisation than this only slows the build.
foreach(folder IN ITEMS base design formats state_space)
  gyre_add_folder(gyre ${folder} -O1)
endforeach()
foreach(folder IN ITEMS planner filter direct_form rate equalizer synth_filter oscillator householder recording compare)
  gyre_add_folder(gyre ${folder} -O2)
endforeach()
gyre_add_folder(gyre buffers)

target_sources(gyre PRIVATE kernels/dispatch.cpp)
gyre_compile_together(kernels
  kernels/direct_form.cpp kernels/equalizer.cpp kernels/half_band.cpp kernels/lane_filter.cpp kernels/layout.cpp
  kernels/mixing.cpp kernels/oscillator.cpp kernels/rate_lanes.cpp kernels/rate_time.cpp kernels/samples.cpp
  kernels/synth_filter.cpp kernels/time_filter.cpp)
gyre_add_kernels(gyre ${kernels})
