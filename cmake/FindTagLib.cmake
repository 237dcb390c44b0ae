# TagLib installs a CMake package only from version 2 on.
find_package(TagLib CONFIG QUIET)
if(NOT TARGET TagLib::tag)
  find_path(TagLib_INCLUDE_DIR taglib/tpropertymap.h)
  find_library(TagLib_LIBRARY tag)
  if(TagLib_INCLUDE_DIR AND TagLib_LIBRARY)
    add_library(TagLib::tag UNKNOWN IMPORTED)
    set_target_properties(TagLib::tag PROPERTIES
      IMPORTED_LOCATION ${TagLib_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${TagLib_INCLUDE_DIR})
    set(TagLib_FOUND TRUE)
  endif()
endif()
