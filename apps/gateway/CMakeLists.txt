# tonedial-gateway. All but main is a library, for the tests and the fuzzers.
pkg_check_modules(GATEWAY REQUIRED IMPORTED_TARGET GLOBAL libuv inih libmicrohttpd speexdsp)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS sound/*.c rig/*.c guard/*.c recorder/*.c core/*.c inputs/*.c outputs/*.c web/*.c)
add_library(gateway_parts STATIC ${sources})
target_include_directories(gateway_parts PUBLIC .)
target_link_libraries(gateway_parts PUBLIC app_audio app_directory app_explain app_pipeline PkgConfig::GATEWAY
                      Threads::Threads)
td_embed(gateway_parts status_html web/status.html)
td_embed(gateway_parts status_js web/status.js)
td_embed(gateway_parts style_css web/style.css)
td_strict(gateway_parts)

include(CheckSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::GATEWAY)
check_symbol_exists(ini_max_line ini.h HAVE_INI_MAX_LINE)
unset(CMAKE_REQUIRED_LIBRARIES)
target_compile_definitions(gateway_parts PRIVATE $<$<BOOL:${HAVE_INI_MAX_LINE}>:HAVE_INI_MAX_LINE>)

add_subdirectory(mumble)
add_subdirectory(selfservice)

add_executable(tonedial-gateway main.c)
target_link_libraries(tonedial-gateway PRIVATE gateway_parts)
td_strict(tonedial-gateway)
