# One stream's way from audio to typed events.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_pipeline STATIC ${sources})
target_link_libraries(app_pipeline PUBLIC app_directory app_net)
td_strict(app_pipeline)
