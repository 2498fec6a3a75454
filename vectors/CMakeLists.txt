# The conformance suite. Each part uses only those before it: channel, cases, scoring, reports.
add_subdirectory(channel)

file(GLOB sources CONFIGURE_DEPENDS cases/*.c scoring/*.c reports/*.c)
add_library(app_vectors STATIC ${sources})
td_embed(app_vectors charts_css reports/charts.css)
target_link_libraries(app_vectors PUBLIC app_channel app_capture app_dialling app_audio)
td_strict(app_vectors)
