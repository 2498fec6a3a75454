# libtonedial-spandsp holds its own copy of the engine, so that it alone can be linked or preloaded.
find_package(Threads REQUIRED)
add_library(tonedial_spandsp SHARED dial_tone.c handles.c receiver.c transmitter.c)
add_library(tonedial::spandsp ALIAS tonedial_spandsp)
set_target_properties(tonedial_spandsp PROPERTIES OUTPUT_NAME tonedial-spandsp
                      VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(tonedial_spandsp PRIVATE tonedial_static Threads::Threads m)
target_link_options(tonedial_spandsp PRIVATE LINKER:--exclude-libs,ALL)
td_strict(tonedial_spandsp)
