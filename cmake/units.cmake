# gyre_compile_together(<name> <source>...) sets <name> to what to compile for those sources: with GYRE_UNITY_BUILD,
# one file that includes them all. Most of a small file's time goes on its headers, and on templates that its
# neighbours need too. CMake's own unity builds cannot give each group its own options.
function(gyre_compile_together name)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE sources)
  if(GYRE_UNITY_BUILD)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/units/${name}.cpp)
    set(text "")
    foreach(source IN LISTS sources)
      # Relative, so that ccache can serve one checkout from another.
      file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
      string(APPEND text "#include \"${path}\"  // NOLINT(bugprone-suspicious-include)\n")
    endforeach()
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text}" @ONLY)
    set_source_files_properties(${unit} PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_SOURCE_DIR})
    set(sources ${unit})
  endif()
  set(${name} ${sources} PARENT_SCOPE)
endfunction()

# gyre_list_files(<name> <pattern>...) globs under the current folder. Start a file's pattern with [a-z], which leaves
# out what editors and archivers put beside it.
function(gyre_list_files name)
  string(REGEX REPLACE "([][*?])" "[\\1]" here ${CMAKE_CURRENT_SOURCE_DIR})
  set(all "")
  foreach(pattern IN LISTS ARGN)
    file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${here}/${pattern})
    if(NOT files)
      message(FATAL_ERROR "found no ${pattern} in ${CMAKE_CURRENT_SOURCE_DIR}")
    endif()
    list(APPEND all ${files})
  endforeach()
  set(${name} ${all} PARENT_SCOPE)
endfunction()

# gyre_add_folder(<target> <folder> [<optimisation>]) adds every source in a folder. The flag is for optimised builds.
function(gyre_add_folder target folder)
  gyre_list_files(files ${folder}/[a-z]*.cpp)
  gyre_compile_together(${folder} ${files})
  target_sources(${target} PRIVATE ${${folder}})
  # Xcode cannot give one source options for each configuration.
  if(ARGN AND NOT XCODE AND CMAKE_CXX_FLAGS_RELEASE MATCHES "-O[23]")
    set_source_files_properties(${${folder}} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:${ARGN}>)
  endif()
endfunction()
