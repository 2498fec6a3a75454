find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.c commands/*.c)
add_executable(tonedial_cli ${sources})
set_target_properties(tonedial_cli PROPERTIES OUTPUT_NAME tonedial)
target_link_libraries(tonedial_cli PRIVATE app_audio app_capture app_directory app_explain
                      app_export app_pipeline app_redact app_vectors Threads::Threads)
foreach(shell bash zsh fish)
  td_embed(tonedial_cli completion_${shell} completions/tonedial.${shell})
endforeach()
td_strict(tonedial_cli)
