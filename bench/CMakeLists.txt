add_executable(gyre_survey survey.cpp)
target_link_libraries(gyre_survey PRIVATE gyre_support)

# The baselines share the kernels' vector header and dispatch, so that both are compiled alike.
add_library(gyre_baselines STATIC)
gyre_add_kernels(gyre_baselines baselines.cpp)
target_include_directories(gyre_baselines PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(gyre_baselines PUBLIC gyre_support)

gyre_require(benchmark 1.7 benchmark::benchmark libbenchmark-dev "Or pass -DGYRE_BUILD_BENCHMARKS=OFF.")
add_executable(gyre_bench filter.cpp harness.cpp householder.cpp main.cpp pairs.cpp rate.cpp recording.cpp synth.cpp)
target_link_libraries(gyre_bench PRIVATE gyre_baselines benchmark::benchmark)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS "GYRE_COMPILER=\"${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}\"")
# The scalar rivals there get this CPU's instructions, as the kernels do.
if(NOT CMAKE_CROSSCOMPILING)
  set_source_files_properties(synth.cpp householder.cpp PROPERTIES
    COMPILE_OPTIONS "-march=native;-ffp-contract=fast;-fno-trapping-math;-fno-math-errno")
endif()

add_executable(gyre_demo demo.cpp)
target_link_libraries(gyre_demo PRIVATE gyre_baselines)

if(GYRE_BUILD_CLI)
  add_executable(gyre_figures)
  gyre_add_folder(gyre_figures figures)
  target_link_libraries(gyre_figures PRIVATE gyre_support gyre_plot)
endif()

option(GYRE_BUILD_PEERS "Add JUCE, Faust and STK to the benchmarks" OFF)
if(GYRE_BUILD_PEERS)
  add_subdirectory(peers)
endif()
