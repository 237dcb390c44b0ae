include(CheckCXXSymbolExists)
list(LENGTH CMAKE_OSX_ARCHITECTURES architectures)
if(APPLE AND architectures GREATER 1)
  set(GYRE_UNIVERSAL ON)
  set(others ${CMAKE_OSX_ARCHITECTURES})
  list(REMOVE_ITEM others arm64 x86_64)
  if(others)
    message(FATAL_ERROR "A universal gyre is for arm64 and x86_64. Build for ${others} apart, and join them with lipo.")
  endif()
else()
  set(GYRE_UNIVERSAL OFF)
  check_cxx_symbol_exists(__x86_64__ "" GYRE_ARCH_X86_64)
  check_cxx_symbol_exists(__aarch64__ "" GYRE_ARCH_AARCH64)
endif()

# On Windows GCC keeps the stack aligned to only 16 bytes, and yet spills wider vectors with aligned moves (its bug
# 54412). The assembler can turn those into unaligned ones, which are as quick.
set(GYRE_SPILL_FLAGS "")
if(WIN32 AND GYRE_ARCH_X86_64 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(GYRE_SPILL_FLAGS -Wa,-muse-unaligned-vector-move)
  check_cxx_compiler_flag(${GYRE_SPILL_FLAGS} GYRE_HAS_UNALIGNED_MOVES)
  if(NOT GYRE_HAS_UNALIGNED_MOVES)
    message(FATAL_ERROR "With MinGW's GCC gyre needs binutils 2.38 or later, or its AVX kernels would crash.")
  endif()
endif()

# Sets <name> to files that hold the sources for one architecture, and nothing for the other.
function(gyre_wrap_for_architecture name macro)
  set(wrappers "")
  foreach(source IN LISTS ARGN)
    cmake_path(GET source FILENAME file)
    set(wrapper ${CMAKE_CURRENT_BINARY_DIR}/${macro}/${file})
    file(CONFIGURE OUTPUT ${wrapper} CONTENT "#if defined(${macro})\n#include \"${source}\"\n#endif\n" @ONLY)
    list(APPEND wrappers ${wrapper})
  endforeach()
  set(${name} ${wrappers} PARENT_SCOPE)
endfunction()

# gyre_add_kernels(<target> <source>...) compiles each source once for each instruction set of the architecture.
function(gyre_add_kernels owner)
  set(isas scalar)
  if(GYRE_ARCH_X86_64 OR GYRE_UNIVERSAL)
    list(APPEND isas sse2 avx2 avx512)
  endif()
  if(GYRE_ARCH_AARCH64 OR GYRE_UNIVERSAL)
    list(APPEND isas neon)
  endif()
  # GCC's early scheduling hoists every load of an unrolled loop, and then spills them.
  set(neon_flags $<$<CXX_COMPILER_ID:GNU>:-fno-schedule-insns>)
  set(avx2_flags -mavx2 -mfma ${GYRE_SPILL_FLAGS})
  set(avx512_flags -mfma -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl -mprefer-vector-width=512
                   ${GYRE_SPILL_FLAGS})

  foreach(isa IN LISTS isas)
    set(objects ${owner}_${isa})
    set(sources ${ARGN})
    if(GYRE_UNIVERSAL AND isa STREQUAL neon)
      gyre_wrap_for_architecture(sources __aarch64__ ${ARGN})
    elseif(GYRE_UNIVERSAL AND NOT isa STREQUAL scalar)
      gyre_wrap_for_architecture(sources __x86_64__ ${ARGN})
      list(TRANSFORM ${isa}_flags PREPEND "SHELL:-Xarch_x86_64 ")
    endif()
    add_library(${objects} OBJECT ${sources})
    gyre_library_settings(${objects})
    gyre_use_headers(${objects} xsimd)
    target_compile_definitions(${objects} PRIVATE GYRE_TARGET=${isa} GYRE_TARGET_${isa} xsimd=gyre_xsimd_${isa})
    # Optimised in debug builds too: users must be able to run their audio while they debug.
    target_compile_options(${objects} PRIVATE ${${isa}_flags} -O3 -ffp-contract=fast -fno-trapping-math -fno-math-errno)
    if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
      target_compile_options(${objects} PRIVATE -O1 -DGYRE_SANITIZED)
    endif()
    # GCC 12 warns about the undefined operands in its own AVX-512 intrinsics.
    target_compile_options(${objects} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
    target_sources(${owner} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()
endfunction()

function(gyre_library_settings target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${PROJECT_SOURCE_DIR}/lib)
  # Plug-ins link the archive into a shared object, and must not export it.
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  # A parent project's -ffast-math would reorder the sums that the accuracy rests on, and hide NaNs.
  target_compile_options(${target} PRIVATE -fno-fast-math)
endfunction()
