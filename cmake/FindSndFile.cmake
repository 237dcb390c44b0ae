# libsndfile installs a CMake package only when CMake built it, which Debian's is not.
find_package(SndFile CONFIG QUIET)
if(NOT TARGET SndFile::sndfile)
  gyre_import_library(SndFile SndFile::sndfile sndfile.h sndfile sndfile)
endif()
