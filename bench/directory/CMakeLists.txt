add_executable(tonedial-bench-directory main.c)
target_link_libraries(tonedial-bench-directory PRIVATE app_directory)
td_strict(tonedial-bench-directory)
