# gyre_require(<package> <least version> <target> <Debian package> <what to do without it>)
# A macro, so that the package's variables reach the caller. A target that a parent project made is used as it is.
# find_package() is not given the version, since some packages would then refuse their own later major versions.
macro(gyre_require package least target debian_package alternative)
  if(NOT TARGET ${target})
    find_package(${package} QUIET)
  endif()
  if(NOT TARGET ${target})
    message(FATAL_ERROR
      "gyre needs ${package} ${least} or later, which was not found. On Debian or Ubuntu: sudo apt-get install "
      "${debian_package}. Elsewhere, install it and add its prefix to CMAKE_PREFIX_PATH. ${alternative}")
  endif()
  if(${package}_VERSION AND ${package}_VERSION VERSION_LESS ${least})
    message(FATAL_ERROR
      "gyre needs ${package} ${least} or later, but found ${${package}_VERSION}. Install a newer one, add its prefix to "
      "CMAKE_PREFIX_PATH, and configure in a new build folder. ${alternative}")
  endif()
endmacro()

# gyre_import_library(<package> <target> <header> <library> <pkg-config name>), for one that has no CMake package.
macro(gyre_import_library package target header library pc_name)
  find_path(${package}_INCLUDE_DIR ${header})
  find_library(${package}_LIBRARY ${library})
  if(${package}_INCLUDE_DIR AND ${package}_LIBRARY)
    add_library(${target} UNKNOWN IMPORTED)
    set_target_properties(${target} PROPERTIES
      IMPORTED_LOCATION ${${package}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${${package}_INCLUDE_DIR})
    set(${package}_FOUND TRUE)
    cmake_path(REPLACE_FILENAME ${package}_LIBRARY pkgconfig/${pc_name}.pc OUTPUT_VARIABLE pc_file)
    if(EXISTS ${pc_file})
      file(STRINGS ${pc_file} ${package}_VERSION REGEX "^Version:")
      string(REGEX MATCH "[0-9.]+" ${package}_VERSION "${${package}_VERSION}")
    endif()
  endif()
endmacro()

# Header-only dependencies give their include paths and nothing else, so the installed package needs neither.
function(gyre_use_headers target dependency)
  target_include_directories(${target} SYSTEM PRIVATE $<TARGET_PROPERTY:${dependency},INTERFACE_INCLUDE_DIRECTORIES>)
endfunction()

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
