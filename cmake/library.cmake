include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" GYRE_ARCH_X86_64)
check_cxx_symbol_exists(__aarch64__ "" GYRE_ARCH_AARCH64)

# gyre_add_kernels(<target> <source>...) compiles each source once for each instruction set of the architecture.
function(gyre_add_kernels owner)
  set(isas scalar)
  if(GYRE_ARCH_X86_64)
    list(APPEND isas sse2 avx2 avx512)
  elseif(GYRE_ARCH_AARCH64)
    list(APPEND isas neon)
  endif()
  # GCC's early scheduling hoists every load of an unrolled loop, and then spills them.
  set(neon_flags $<$<CXX_COMPILER_ID:GNU>:-fno-schedule-insns>)
  set(avx2_flags -mavx2 -mfma)
  set(avx512_flags -mfma -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl -mprefer-vector-width=512)

  foreach(isa IN LISTS isas)
    set(objects ${owner}_${isa})
    add_library(${objects} OBJECT ${ARGN})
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
