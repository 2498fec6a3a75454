file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(tonedial_objects PRIVATE ${sources})
target_compile_definitions(tonedial_objects PRIVATE $<$<BOOL:${TONEDIAL_SMALL}>:TD_SMALL>)
