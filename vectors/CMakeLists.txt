# The conformance suite. Include as "vectors/NAME.h".
find_library(LIQUID_LIBRARY liquid REQUIRED) # it has no pkg-config file

add_library(app_vectors STATIC decoder.c fm.c junit.c line.c manifest.c pool.c printed.c
            replay.c score.c score_page.c score_text.c shell.c suite.c sweeps.c tones.c
            write.c)
td_embed(app_vectors score_page_css score_page.css)
target_link_libraries(app_vectors PUBLIC app_dialling app_audio ${LIQUID_LIBRARY})
td_strict(app_vectors)
