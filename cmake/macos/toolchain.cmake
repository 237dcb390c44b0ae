# Cross-compiles a universal library for macOS 12. ./dev platforms sets up the tools.
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_CXX_COMPILER ${CMAKE_CURRENT_LIST_DIR}/c++)
set(CMAKE_OSX_ARCHITECTURES arm64 x86_64 CACHE STRING "")
set(CMAKE_OSX_DEPLOYMENT_TARGET 12.0 CACHE STRING "")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_INSTALL_NAME_TOOL llvm-install-name-tool)
set(CMAKE_CXX_CREATE_STATIC_LIBRARY "llvm-libtool-darwin -static -no_warning_for_no_symbols -o <TARGET> <OBJECTS>")
include(${CMAKE_CURRENT_LIST_DIR}/../host_headers.cmake)
