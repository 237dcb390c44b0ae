# The docs quote these.
foreach(example coefficients decouple live_stream oversampling pieces polysynth)
  add_executable(example_${example} ${example}.cpp)
  target_link_libraries(example_${example} PRIVATE gyre::gyre)
  add_test(NAME Example.${example} COMMAND example_${example})
endforeach()

find_path(GYRE_LV2_HEADERS lv2/core/lv2.h)
if(GYRE_LV2_HEADERS AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(lv2)
endif()
