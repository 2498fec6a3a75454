# What the command line and the gateway share. Include as "apps/common/NAME.h".
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

add_library(app_common STATIC cty.c dialling.c escape.c format.c heard.c json.c number.c output.c
            page.c replacement.c report.c table.c text_file.c utf8.c)
target_include_directories(app_common PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(app_common PUBLIC tonedial_static PkgConfig::JANSSON m)
td_embed(app_common page_css page.css)
td_strict(app_common)
