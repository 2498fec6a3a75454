# UTF-8, escaping, text files, CSV, JSON and HTML.
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_text STATIC ${sources})
target_link_libraries(app_text PUBLIC app_base PkgConfig::JANSSON PRIVATE ${CMAKE_DL_LIBS})
td_embed(app_text page_css page.css)
td_strict(app_text)
