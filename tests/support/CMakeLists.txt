# Signals, references and named designs, for the tests and the benchmarks.
gyre_compile_together(support aliasing.cpp circuit.cpp designs.cpp rate_trials.cpp signals.cpp survey.cpp trials.cpp)
add_library(gyre_support STATIC ${support})
target_include_directories(gyre_support PUBLIC ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(gyre_support PUBLIC gyre::gyre)
gyre_use_headers(gyre_support Eigen3::Eigen)
if(CMAKE_CXX_FLAGS MATCHES "-mlong-double-64")
  add_library(gyre_narrow_math OBJECT ../platforms/narrow_math.cpp)
  target_compile_options(gyre_narrow_math PRIVATE -fno-builtin)
  target_link_libraries(gyre INTERFACE $<BUILD_INTERFACE:$<TARGET_OBJECTS:gyre_narrow_math>>)
  add_dependencies(gyre gyre_narrow_math)
endif()
# The references' long loops, which an unoptimised build would spend most of its time in.
target_compile_options(gyre_support PRIVATE -O2 -ffp-contract=off)
