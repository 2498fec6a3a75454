td_suites()
target_link_options(dial_memory_test PRIVATE -Wl,--wrap=malloc,--wrap=calloc)
