# What the command line and the gateway share. Include as "apps/common/NAME.h".
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
find_package(Threads REQUIRED)

add_library(app_common STATIC clock.c cty.c dialling.c escape.c format.c heard.c json.c number.c
            output.c page.c replacement.c report.c table.c text_file.c threads.c utf8.c)
target_include_directories(app_common PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(app_common PUBLIC tonedial_static PkgConfig::JANSSON Threads::Threads m)
td_embed(app_common page_css page.css)
td_strict(app_common)
