file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(gateway_parts PRIVATE ${sources})
target_link_libraries(gateway_parts PUBLIC PkgConfig::DIRECTORY)
td_embed(gateway_parts selfservice_css selfservice.css)
