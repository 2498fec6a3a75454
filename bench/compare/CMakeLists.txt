add_executable(tonedial-bench-goertzel goertzel_program.c)
target_link_libraries(tonedial-bench-goertzel PRIVATE PkgConfig::SNDFILE m)
td_strict(tonedial-bench-goertzel)
