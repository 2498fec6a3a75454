cmake_minimum_required(VERSION 3.21)
project(route C)

find_package(tonedial 0.1 REQUIRED)

add_executable(route route.c)
target_link_libraries(route PRIVATE tonedial::tonedial)
