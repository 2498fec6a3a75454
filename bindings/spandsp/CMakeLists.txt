# Each drop-in holds its own copy of the engine, so that it alone can be linked or preloaded.
find_package(Threads REQUIRED)
add_library(spandsp_calls OBJECT dial_tone.c handles.c receiver.c transmitter.c version.c)
target_link_libraries(spandsp_calls PUBLIC tonedial_static Threads::Threads ${CMAKE_DL_LIBS} m)
td_strict(spandsp_calls)

function(add_drop_in name source)
  add_library(tonedial_${name} SHARED ${source})
  add_library(tonedial::${name} ALIAS tonedial_${name})
  set_target_properties(tonedial_${name} PROPERTIES OUTPUT_NAME tonedial-${name} EXPORT_NAME ${name}
                        VERSION ${PROJECT_VERSION} SOVERSION 0)
  target_link_libraries(tonedial_${name} PRIVATE spandsp_calls)
  target_link_options(tonedial_${name} PRIVATE LINKER:--exclude-libs,ALL)
  td_strict(tonedial_${name})
endfunction()

add_drop_in(spandsp spandsp0.c)
add_drop_in(spandsp3 spandsp3.c)
