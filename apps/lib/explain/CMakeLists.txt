# The parts of `tonedial explain`. Include as "apps/lib/explain/NAME.h".
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_explain STATIC ${sources})
td_embed(app_explain report_page_css report_page.css)
target_link_libraries(app_explain PUBLIC app_capture app_spectrum PRIVATE app_audio PkgConfig::PNG)
td_strict(app_explain)
