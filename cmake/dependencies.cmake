# gyre_require(<package> <target> <Debian package> <what to do without it>)
# A macro, so that the package's variables reach the caller. A target that a parent project made is used as it is.
macro(gyre_require package target debian_package alternative)
  if(NOT TARGET ${target})
    find_package(${package} QUIET)
  endif()
  if(NOT TARGET ${target})
    message(FATAL_ERROR
      "gyre needs ${package}, which was not found. On Debian or Ubuntu: sudo apt-get install ${debian_package}. "
      "Elsewhere, install it and add its prefix to CMAKE_PREFIX_PATH. ${alternative}")
  endif()
endmacro()

# Header-only dependencies give their include paths and nothing else, so the installed package needs neither.
function(gyre_use_headers target dependency)
  target_include_directories(${target} SYSTEM PRIVATE $<TARGET_PROPERTY:${dependency},INTERFACE_INCLUDE_DIRECTORIES>)
endfunction()

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR})
