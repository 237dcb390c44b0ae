# A plug-in and its host, as a user of gyre would build them.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(GYRE_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(gyre GIT_REPOSITORY ${GYRE_REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(gyre)
else()
  find_package(gyre 1.0 REQUIRED)
endif()

add_library(plugin SHARED plugin.cpp)
target_link_libraries(plugin PRIVATE gyre::gyre)
add_executable(host host.cpp)
target_link_libraries(host PRIVATE plugin)
