if(CMAKE_CROSSCOMPILING AND EXISTS /usr/src/googletest)
  # Debian's GoogleTest is built for the host alone, but its sources come with it.
  enable_language(C)
  set(INSTALL_GTEST OFF)
  add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
  foreach(library gtest gmock gmock_main)
    target_compile_options(${library} PRIVATE -w -O0)
  endforeach()
endif()
gyre_require(GTest GTest::gmock_main "libgtest-dev libgmock-dev" "Or pass -DBUILD_TESTING=OFF.")

add_executable(gyre_tests
  support/testing.cpp
  compare/compare_test.cpp
  design/coefficient_text_test.cpp
  design/design_test.cpp
  design/families_test.cpp
  state_space/householder_test.cpp
  state_space/state_space_test.cpp
  realize/planner_test.cpp
  runtime/contracts_test.cpp
  runtime/filter_test.cpp
  runtime/live_test.cpp
  runtime/oscillator_test.cpp
  runtime/recording_test.cpp
  runtime/synth_filter_test.cpp)
target_link_libraries(gyre_tests PRIVATE gyre_support GTest::gmock_main)
target_include_directories(gyre_tests PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(gyre_tests PRIVATE GYRE_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  target_compile_definitions(gyre_tests PRIVATE GYRE_SANITIZED)
endif()
target_precompile_headers(gyre_tests PRIVATE <gmock/gmock.h> <gtest/gtest.h>)

include(GoogleTest)
gtest_discover_tests(gyre_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
