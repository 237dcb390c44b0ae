# Programs written against a release. They must keep building and running as they stand, so never edit one to make
# it pass; for a new release, add a folder.
set(programs decouple polysynth quick_start every_call)
check_cxx_symbol_exists(__cpp_lib_jthread version GYRE_HAS_JTHREAD)
if(GYRE_HAS_JTHREAD)
  list(APPEND programs live_stream)
endif()
foreach(program IN LISTS programs)
  add_executable(release_1_0_${program} 1.0/${program}.cpp)
  target_link_libraries(release_1_0_${program} PRIVATE gyre::gyre)
  target_compile_options(release_1_0_${program} PRIVATE -O0)
  add_test(NAME Release1_0.${program} COMMAND release_1_0_${program})
endforeach()

add_library(release_1_0_plugin SHARED 1.0/plugin.cpp)
target_link_libraries(release_1_0_plugin PRIVATE gyre::gyre)
add_executable(release_1_0_host 1.0/host.cpp)
target_link_libraries(release_1_0_host PRIVATE release_1_0_plugin)
add_test(NAME Release1_0.plugin COMMAND release_1_0_host)

if(GYRE_BUILD_CLI)
  add_test(NAME Release1_0.every_flag COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/1.0/every_flag.py)
  set_tests_properties(Release1_0.every_flag PROPERTIES ENVIRONMENT GYRE=$<TARGET_FILE:gyre_cli>)
endif()
