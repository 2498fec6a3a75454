# Errors, lists, clocks, threads and numbers.
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_base STATIC ${sources})
target_include_directories(app_base PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(app_base PUBLIC tonedial_static Threads::Threads m)
td_strict(app_base)
