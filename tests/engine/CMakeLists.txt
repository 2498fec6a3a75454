# What holds across the engine's parts.
td_suites()
foreach(function malloc calloc realloc aligned_alloc free td_arena_take)
  target_link_options(engine_allocation_test PRIVATE -Wl,--wrap=${function})
endforeach()
# Days of audio take seconds when optimised, and minutes when instrumented.
if(NOT CMAKE_BUILD_TYPE STREQUAL Release)
  set_tests_properties(engine_long_stream_test PROPERTIES DISABLED ON)
endif()
