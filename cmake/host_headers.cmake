# For a cross-compiler: xsimd and Eigen are only headers, so the host's serve. Debian puts xsimd's straight in
# /usr/include, where the host's C library would be found with it, so this links to them from a folder of their own.
set(host_headers ${CMAKE_BINARY_DIR}/host_headers)
if(NOT TARGET xsimd AND EXISTS /usr/include/xsimd)
  file(MAKE_DIRECTORY ${host_headers})
  file(CREATE_LINK /usr/include/xsimd ${host_headers}/xsimd SYMBOLIC)
  file(WRITE ${host_headers}/xsimdConfig.cmake
       "add_library(xsimd INTERFACE IMPORTED)\ntarget_include_directories(xsimd INTERFACE \"${host_headers}\")\n")
  set(xsimd_DIR ${host_headers})
endif()
set(Eigen3_DIR /usr/share/eigen3/cmake)
