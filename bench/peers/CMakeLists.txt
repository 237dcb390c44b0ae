# Debian: juce-modules-source, faust and libstk-dev. Each is built for this very CPU.
find_path(JUCE_MODULES juce_dsp/juce_dsp.h PATHS /usr/share/juce/modules REQUIRED)
find_program(FAUST faust REQUIRED)
find_library(STK stk REQUIRED)
set(native -O3 -march=native)

add_executable(gyre_faust_source faust_source.cpp)
target_link_libraries(gyre_faust_source PRIVATE gyre_support)
foreach(design e8 e16)
  foreach(channels 1 4)
    set(name faust_${design}_${channels})
    add_custom_command(OUTPUT ${name}.hpp
      COMMAND gyre_faust_source ${design} ${channels} > ${name}.dsp
      COMMAND ${FAUST} -cn ${name} -o ${name}.hpp ${name}.dsp
      DEPENDS gyre_faust_source)
    list(APPEND generated ${name}.hpp)
  endforeach()
endforeach()

add_library(juce STATIC)
foreach(module core audio_basics audio_formats dsp)
  target_sources(juce PRIVATE ${JUCE_MODULES}/juce_${module}/juce_${module}.cpp)
endforeach()
target_include_directories(juce SYSTEM PUBLIC ${JUCE_MODULES})
target_compile_definitions(juce PUBLIC JUCE_GLOBAL_MODULE_SETTINGS_INCLUDED=1 JUCE_STANDALONE_APPLICATION=1
                                       JUCE_USE_CURL=0 JUCE_USE_FLAC=0 JUCE_USE_OGGVORBIS=0)
target_compile_options(juce PRIVATE ${native} -w)
target_link_libraries(juce PUBLIC Threads::Threads ${CMAKE_DL_LIBS} z)

add_library(gyre_peers OBJECT peers.cpp ${generated})
target_include_directories(gyre_peers PRIVATE ..)
target_include_directories(gyre_peers SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(gyre_peers PRIVATE ${native} -ffp-contract=fast)
target_link_libraries(gyre_peers PUBLIC gyre_baselines benchmark::benchmark juce ${STK})
target_link_libraries(gyre_bench PRIVATE gyre_peers)
target_compile_definitions(gyre_bench PRIVATE GYRE_BUILD_PEERS)
