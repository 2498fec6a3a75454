# The parts of `tonedial redact`. Include as "apps/lib/redact/NAME.h".
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_redact STATIC ${sources})
target_link_libraries(app_redact PUBLIC app_audio PRIVATE app_spectrum)
td_strict(app_redact)
