find_package(Threads REQUIRED)

add_subdirectory(explain)

add_executable(tonedial_cli address.c address_kinds.c commands.c completion.c decisions.c detect.c
               devices.c dial.c directory.c directory_transfer.c explain.c generate.c help.c
               interrupt.c jobs.c key_formats.c listen.c main.c manual.c mute.c number.c options.c
               plan_check.c plan_export.c plan_list.c plan_options.c plan_show.c progress.c
               vectors.c)
set_target_properties(tonedial_cli PROPERTIES OUTPUT_NAME tonedial)
target_link_libraries(tonedial_cli PRIVATE app_audio app_common app_directory app_explain app_export
                      app_vectors Threads::Threads)
foreach(shell bash zsh fish)
  td_embed(tonedial_cli completion_${shell} completions/tonedial.${shell})
endforeach()
td_strict(tonedial_cli)
