# The parts of `tonedial explain`. Include as "apps/lib/explain/NAME.h".
find_library(LIQUID_LIBRARY liquid REQUIRED) # it has no pkg-config file
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)

add_library(app_explain STATIC account.c advice.c figure.c hum.c lines.c median.c picture.c
            report_page.c spectrogram.c spectrum.c survey.c)
td_embed(app_explain report_page_css report_page.css)
target_link_libraries(app_explain PUBLIC app_dialling PRIVATE ${LIQUID_LIBRARY} PkgConfig::PNG)
td_strict(app_explain)
