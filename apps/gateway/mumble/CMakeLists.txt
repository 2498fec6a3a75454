pkg_check_modules(MUMBLE REQUIRED IMPORTED_TARGET GLOBAL openssl opus libprotobuf-c)
find_program(PROTOC_C protoc-c REQUIRED)

add_custom_command(OUTPUT mumble.pb-c.c mumble.pb-c.h DEPENDS mumble.proto
                   COMMAND ${PROTOC_C} --c_out=. -I${CMAKE_CURRENT_SOURCE_DIR} mumble.proto)

# The wire format stands alone, for tests and fuzzers.
add_library(mumble_wire STATIC wire.c mumble.pb-c.c)
target_include_directories(mumble_wire PUBLIC .. ${PROJECT_SOURCE_DIR})
target_include_directories(mumble_wire SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(mumble_wire PUBLIC PkgConfig::MUMBLE)
td_strict(mumble_wire)

target_sources(gateway_parts PRIVATE answer.c client.c link.c quota.c roster.c settings.c speaker.c
                                     trust.c voice.c)
target_link_libraries(gateway_parts PUBLIC mumble_wire)
