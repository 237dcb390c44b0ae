# Every piece of C++ in the README and the docs is an excerpt of one of these.
foreach(example coefficients decouple live_stream oversampling pieces polysynth quick_start)
  add_executable(example_${example} ${example}.cpp)
  target_link_libraries(example_${example} PRIVATE gyre::gyre)
  add_test(NAME Example.${example} COMMAND example_${example})
endforeach()
add_test(NAME Docs.QuoteTheExamples COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/check_excerpts.cmake)

find_path(GYRE_LV2_HEADERS lv2/core/lv2.h)
if(GYRE_LV2_HEADERS AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(lv2)
endif()
