file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(tonedial_objects PRIVATE ${sources})
