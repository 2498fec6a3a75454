# The conformance suite.
find_library(LIQUID_LIBRARY liquid REQUIRED) # it has no pkg-config file

file(GLOB sources CONFIGURE_DEPENDS channel/*.c cases/*.c scoring/*.c reports/*.c)
add_library(app_vectors STATIC ${sources})
td_embed(app_vectors score_page_css reports/score_page.css)
target_link_libraries(app_vectors PUBLIC app_dialling app_audio ${LIQUID_LIBRARY})
td_strict(app_vectors)
