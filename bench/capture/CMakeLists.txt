add_executable(tonedial-bench-capture calls.c main.c ../bench.c ../clip.c ../process.c ../resample.c)
target_link_libraries(tonedial-bench-capture PRIVATE app_audio app_net ${LIQUID_LIBRARY})
target_compile_definitions(tonedial-bench-capture PRIVATE
                           TONEDIAL_PROGRAM="$<TARGET_FILE:tonedial_cli>"
                           PEAK_PROGRAM="$<TARGET_FILE:tonedial-bench-peak>")
add_dependencies(tonedial-bench-capture tonedial_cli tonedial-bench-peak)
td_strict(tonedial-bench-capture)
