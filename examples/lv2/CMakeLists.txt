add_library(example_lv2 MODULE equalizer.cpp)
target_link_libraries(example_lv2 PRIVATE gyre::gyre)
target_include_directories(example_lv2 SYSTEM PRIVATE ${GYRE_LV2_HEADERS})
set(bundle ${PROJECT_BINARY_DIR}/lv2/gyre.lv2)
set_target_properties(example_lv2 PROPERTIES
  PREFIX "" OUTPUT_NAME equalizer LIBRARY_OUTPUT_DIRECTORY ${bundle} CXX_VISIBILITY_PRESET hidden)
configure_file(manifest.ttl.in ${bundle}/manifest.ttl @ONLY)
configure_file(equalizer.ttl ${bundle}/equalizer.ttl COPYONLY)
