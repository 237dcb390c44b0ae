# TagLib installs a CMake package only from version 2 on.
find_package(TagLib CONFIG QUIET)
if(NOT TARGET TagLib::tag)
  gyre_import_library(TagLib TagLib::tag taglib/tpropertymap.h tag taglib)
endif()
