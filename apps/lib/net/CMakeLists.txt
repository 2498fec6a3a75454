# RTP and USRP, reordering and concealment, with no I/O.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_net STATIC ${sources})
target_link_libraries(app_net PUBLIC app_base)
td_strict(app_net)
