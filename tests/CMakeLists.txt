find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(test_support STATIC support/main.c)
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/engine)
target_link_libraries(test_support PUBLIC tonedial_static PkgConfig::CHECK m)

# td_suites(library...): makes a check suite of every *_test.c in the calling folder.
function(td_suites)
  file(GLOB sources CONFIGURE_DEPENDS *_test.c)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(${folder}_${name} ${source})
    target_link_libraries(${folder}_${name} PRIVATE test_support ${ARGN})
    add_test(NAME ${folder}_${name} COMMAND ${folder}_${name}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endforeach()
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
