# Refuses a toolchain that cannot build gyre, before it fills the screen with errors.
include(CheckCXXCompilerFlag)
include(CheckCXXSourceCompiles)
include(CMakePushCheckState)

if(MSVC OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "gyre needs GCC or Clang, but the compiler is ${CMAKE_CXX_COMPILER_ID}. On Windows, use MinGW-w64.")
endif()

set(least_GNU 11)
set(least_Clang 14)
set(least_AppleClang 15)
set(least ${least_${CMAKE_CXX_COMPILER_ID}})
if(least AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS least)
  message(FATAL_ERROR
    "gyre needs ${CMAKE_CXX_COMPILER_ID} ${least} or later, but the compiler is ${CMAKE_CXX_COMPILER_VERSION}. "
    "Choose another with -DCMAKE_CXX_COMPILER, in a new build folder.")
endif()

function(gyre_check_standard_library)
  # Neither a parent project's own probes nor its warnings have any say.
  cmake_reset_check_state()
  set(CMAKE_REQUIRED_FLAGS -w)
  set(CMAKE_CXX_STANDARD 20)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  check_cxx_source_compiles([[
    #include <algorithm>
    #include <mutex>
    std::mutex mutex;
    void sort(int (&values)[2]) { std::ranges::sort(values); }
  ]] GYRE_HAS_STANDARD_LIBRARY)
  if(NOT GYRE_HAS_STANDARD_LIBRARY)
    unset(GYRE_HAS_STANDARD_LIBRARY CACHE)
    message(FATAL_ERROR
      "gyre needs a standard library with ranges and threads: libstdc++ 11 or libc++ 16 (Xcode 15), or later. "
      "With MinGW-w64, choose the compiler whose name ends in -posix.")
  endif()
endfunction()
gyre_check_standard_library()
