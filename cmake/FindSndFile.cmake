# libsndfile installs a CMake package only when CMake built it, which Debian's is not.
find_package(SndFile CONFIG QUIET)
if(NOT TARGET SndFile::sndfile)
  find_path(SndFile_INCLUDE_DIR sndfile.h)
  find_library(SndFile_LIBRARY sndfile)
  if(SndFile_INCLUDE_DIR AND SndFile_LIBRARY)
    add_library(SndFile::sndfile UNKNOWN IMPORTED)
    set_target_properties(SndFile::sndfile PROPERTIES
      IMPORTED_LOCATION ${SndFile_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${SndFile_INCLUDE_DIR})
    set(SndFile_FOUND TRUE)
  endif()
endif()
