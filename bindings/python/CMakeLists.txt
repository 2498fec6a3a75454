# The two libraries that the wheel holds. wheel_build.py builds this as a project of its own.
cmake_minimum_required(VERSION 3.21)
project(tonedial_python LANGUAGES C)
add_subdirectory(../.. tonedial EXCLUDE_FROM_ALL)

add_library(tonedial_gather MODULE gather.c)
target_include_directories(tonedial_gather PRIVATE ../../engine/include)
add_dependencies(tonedial_gather tonedial)
td_strict(tonedial_gather)

# A wheel cannot hold the symbolic links of a versioned library.
install(PROGRAMS $<TARGET_FILE:tonedial> DESTINATION . RENAME libtonedial.so COMPONENT wheel)
install(TARGETS tonedial_gather DESTINATION . COMPONENT wheel)
