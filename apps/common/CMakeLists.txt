# What the command line and the gateway share. Include as "apps/common/NAME.h".
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_common STATIC ${sources})
target_include_directories(app_common PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(app_common PUBLIC tonedial_static PkgConfig::JANSSON m)
td_embed(app_common page_css page.css)
td_strict(app_common)
