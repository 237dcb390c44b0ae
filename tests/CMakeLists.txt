if((CMAKE_CROSSCOMPILING OR CMAKE_CXX_FLAGS MATCHES "-stdlib=libc") AND EXISTS /usr/src/googletest)
  # Debian's GoogleTest is built for the host and libstdc++ alone, but its sources come with it.
  enable_language(C)
  set(INSTALL_GTEST OFF)
  add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
  foreach(library gtest gmock gmock_main)
    target_compile_options(${library} PRIVATE -w -O0)
  endforeach()
endif()
gyre_require(GTest 1.12 GTest::gmock_main "libgtest-dev libgmock-dev" "Or pass -DBUILD_TESTING=OFF.")

add_library(gyre_testing OBJECT support/testing.cpp)
target_link_libraries(gyre_testing PUBLIC gyre_support GTest::gmock_main)
target_include_directories(gyre_testing PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(gyre_testing PRIVATE GYRE_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  target_compile_definitions(gyre_testing PUBLIC GYRE_SANITIZED)
endif()

add_executable(gyre_tests)
foreach(folder IN ITEMS base kernels buffers design formats state_space planner filter rate synth_filter oscillator
                        direct_form equalizer householder recording compare contracts)
  gyre_add_folder(gyre_tests ${folder})
endforeach()
target_link_libraries(gyre_tests PRIVATE gyre_testing)
# The long loops are in gyre_support, and GoogleTest's macros are slow to optimise.
target_compile_options(gyre_tests PRIVATE -Og)

# Everything that threads share, built again with ThreadSanitizer. The rest comes from the archive as it is.
# The linter skips units whose names start with again_.
gyre_list_files(shared_by_threads ../lib/filter/[a-z]*.cpp ../lib/recording/[a-z]*.cpp)
gyre_compile_together(again_threaded_tests filter/live_test.cpp recording/recording_test.cpp recording/integers_test.cpp
                      recording/decimate_test.cpp)
gyre_compile_together(again_threaded_library ${shared_by_threads})
add_executable(gyre_thread_tests EXCLUDE_FROM_ALL ${again_threaded_tests} ${again_threaded_library})
target_link_libraries(gyre_thread_tests PRIVATE gyre_testing -fsanitize=thread)
target_compile_options(gyre_thread_tests PRIVATE -fsanitize=thread -Og)

include(GoogleTest)
gtest_discover_tests(gyre_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

add_test(NAME Includes.PointOneWay
         COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/layers/includes.cmake)
add_test(NAME Includes.AreRefusedTheWrongWay
         COMMAND ${CMAKE_COMMAND} -DROOT=${CMAKE_CURRENT_BINARY_DIR}/wrong_includes -P ${CMAKE_CURRENT_SOURCE_DIR}/layers/wrong_includes.cmake)

# Kernels must define nothing that the linker could share between instruction sets.
add_test(NAME Archive.KeepsItsSymbolsApart
         COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DARCHIVE=$<TARGET_FILE:gyre> -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/symbols.cmake)

if(NOT CMAKE_CROSSCOMPILING AND NOT GYRE_UNIVERSAL)
  add_executable(gyre_own_eigen packaging/own_eigen.cpp)
  target_link_libraries(gyre_own_eigen PRIVATE gyre::gyre Eigen3::Eigen)
  # Unoptimised, so that it keeps copies of Eigen's functions for the linker to choose.
  target_compile_options(gyre_own_eigen PRIVATE -march=native -O0)
  add_test(NAME Archive.LivesBesideAUsersEigen COMMAND gyre_own_eigen)
endif()

execute_process(COMMAND python3 -c "import scipy" RESULT_VARIABLE no_scipy OUTPUT_QUIET ERROR_QUIET)
# Debian's SciPy is for the system's Python, which need not be first on the path.
set(python python3)
if(no_scipy)
  set(python /usr/bin/python3)
endif()

# A host that was built without the sanitizers cannot load a plug-in that was built with them.
if(TARGET example_lv2 AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  add_test(NAME Example.lv2 COMMAND ${python} -B -m unittest test_lv2 WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/equalizer)
  set_tests_properties(Example.lv2 PROPERTIES ENVIRONMENT LV2_PATH=${PROJECT_BINARY_DIR}/lv2)
endif()

if(GYRE_BUILD_CLI)
  gyre_list_files(modules cli/test_*.py)
  list(TRANSFORM modules REPLACE "^cli/test_(.*)\\.py$" "\\1")
  foreach(module IN LISTS modules)
    add_test(NAME Command.${module} COMMAND ${python} -B -m unittest test_${module} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
    set_tests_properties(Command.${module} PROPERTIES ENVIRONMENT GYRE=$<TARGET_FILE:gyre_cli> TIMEOUT 600)
  endforeach()
endif()

if(GYRE_BUILD_PYTHON)
  function(add_python_test name)
    add_test(NAME Python.${name} COMMAND ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
    set_tests_properties(Python.${name} PROPERTIES
      ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PYTHONDONTWRITEBYTECODE=1" COST 30)
  endfunction()
  find_package(Python REQUIRED COMPONENTS Interpreter)
  set(pytest -m pytest -q -p no:cacheprovider)
  add_python_test(Package ${Python_EXECUTABLE} ${pytest})
  add_python_test(SciPysOwnTests ${Python_EXECUTABLE} scipy_suite.py)
  if(GYRE_BUILD_CLI AND TARGET example_lv2)
    add_python_test(RunsTheManual ${Python_EXECUTABLE} ../docs/run_pages.py ${PROJECT_BINARY_DIR})
  endif()
  if(GYRE_SECOND_PYTHON)
    add_python_test(PackageOnSecondPython ${GYRE_SECOND_PYTHON} ${pytest})
    add_python_test(SciPysOwnTestsOnSecondPython ${GYRE_SECOND_PYTHON} scipy_suite.py)
  endif()
endif()

add_subdirectory(docs)
if(NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(compatibility)
endif()

if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  # Only the parsers are instrumented for coverage.
  gyre_list_files(parsers ../lib/formats/[a-z]*.cpp)
  gyre_compile_together(again_parsers ${parsers})
  add_executable(gyre_fuzz EXCLUDE_FROM_ALL fuzz/coefficients.cpp ${again_parsers})
  target_include_directories(gyre_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/lib)
  target_compile_options(gyre_fuzz PRIVATE -O1 -fsanitize=fuzzer)
  target_link_libraries(gyre_fuzz PRIVATE gyre::gyre -fsanitize=fuzzer)
endif()
