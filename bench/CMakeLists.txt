# tonedial-bench, the two small programs that it runs, and the benches in the folders below.
pkg_check_modules(SPANDSP REQUIRED IMPORTED_TARGET spandsp)
find_library(LIQUID_LIBRARY liquid REQUIRED)

add_executable(tonedial-bench bench.c capacity.c chart.c clip.c feed.c generating.c hearing.c main.c
               process.c programs.c race.c resample.c results.c)
target_link_libraries(tonedial-bench PRIVATE app_audio app_dialling PkgConfig::SPANDSP ${LIQUID_LIBRARY})

add_executable(tonedial-bench-spandsp spandsp_program.c)
target_link_libraries(tonedial-bench-spandsp PRIVATE PkgConfig::SPANDSP PkgConfig::SNDFILE)

add_executable(tonedial-bench-peak peak_program.c)

target_compile_definitions(tonedial-bench PRIVATE TONEDIAL_PROGRAM="$<TARGET_FILE:tonedial_cli>"
                           SPANDSP_PROGRAM="$<TARGET_FILE:tonedial-bench-spandsp>"
                           PEAK_PROGRAM="$<TARGET_FILE:tonedial-bench-peak>")
add_dependencies(tonedial-bench tonedial_cli tonedial-bench-spandsp tonedial-bench-peak)
foreach(program tonedial-bench tonedial-bench-spandsp tonedial-bench-peak)
  td_strict(${program})
endforeach()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
