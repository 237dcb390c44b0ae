set(without_cli "Or pass -DGYRE_BUILD_CLI=OFF for the library alone.")
if(WIN32)
  message(FATAL_ERROR "The gyre command needs POSIX, so on Windows build it in WSL. ${without_cli}")
endif()
gyre_require(SndFile 1.2 SndFile::sndfile libsndfile1-dev ${without_cli})
gyre_require(TagLib 1.13 TagLib::tag libtag1-dev ${without_cli})
gyre_require(CLI11 2.1 CLI11::CLI11 libcli11-dev ${without_cli})
gyre_require(fmt 9.1 fmt::fmt libfmt-dev ${without_cli})
gyre_require(nlohmann_json 3.11 nlohmann_json::nlohmann_json nlohmann-json3-dev ${without_cli})

# The figures in the docs are drawn with this too.
add_library(gyre_plot STATIC plot/axis.cpp plot/chart.cpp)
target_include_directories(gyre_plot PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(gyre_plot PUBLIC cxx_std_20)
target_link_libraries(gyre_plot PUBLIC fmt::fmt)

gyre_list_files(sources [a-z]*.cpp)
list(REMOVE_ITEM sources arguments.cpp)
gyre_compile_together(commands ${sources})
add_executable(gyre_cli arguments.cpp ${commands})
foreach(folder IN ITEMS input metadata output)
  gyre_add_folder(gyre_cli ${folder})
endforeach()
set_target_properties(gyre_cli PROPERTIES OUTPUT_NAME gyre)
target_link_libraries(gyre_cli PRIVATE gyre::gyre gyre_plot SndFile::sndfile TagLib::tag CLI11::CLI11
  nlohmann_json::nlohmann_json)
# Lets the sample conversions vectorise.
target_compile_options(gyre_cli PRIVATE -fno-fast-math -fno-trapping-math)
# CLI11 is slow to optimise, and runs once.
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O0)
