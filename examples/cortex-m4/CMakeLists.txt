# Firmware with cmake/toolchain-cortex-m4.cmake; without it, the same program for this machine.
cmake_minimum_required(VERSION 3.21)
project(controller C)

set(TONEDIAL_SMALL ON)
add_subdirectory(../.. tonedial EXCLUDE_FROM_ALL)

add_executable(controller main.c)
target_link_libraries(controller PRIVATE tonedial::tonedial_static)
if(CMAKE_CROSSCOMPILING)
  target_sources(controller PRIVATE board_qemu.c)
  target_link_options(controller PRIVATE -nostartfiles -T${CMAKE_CURRENT_SOURCE_DIR}/memory.ld)
else()
  target_sources(controller PRIVATE board_pc.c)
endif()
