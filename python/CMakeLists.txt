find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND OR nanobind_VERSION VERSION_LESS 2.4)
  message(FATAL_ERROR "The Python module needs nanobind 2.4 or later: ${Python_EXECUTABLE} -m pip install -U nanobind")
endif()

gyre_list_files(files core/[a-z]*.cpp)
gyre_compile_together(core ${files})
nanobind_add_module(gyre_python NB_STATIC NB_SUPPRESS_WARNINGS ${core})
target_link_libraries(gyre_python PRIVATE gyre::gyre)
# Its own sources are not ours to keep free of warnings.
target_compile_options(nanobind-static PRIVATE -w)
set_target_properties(gyre_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gyre)

if(SKBUILD)
  install(TARGETS gyre_python LIBRARY DESTINATION gyre)
else()
  # With these beside the module, this folder can go on PYTHONPATH.
  gyre_list_files(modules gyre/[a-z_]*.py)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gyre)
  foreach(module IN LISTS modules)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${CMAKE_CURRENT_BINARY_DIR}/${module} SYMBOLIC)
  endforeach()
endif()
