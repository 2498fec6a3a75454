# tonedial.wasm: the engine, and the calls through which JavaScript drives it.
add_executable(tonedial_wasm host.c listener.c plans.c tones.c)
set_target_properties(tonedial_wasm PROPERTIES OUTPUT_NAME tonedial SUFFIX .wasm)
target_link_libraries(tonedial_wasm PRIVATE tonedial_static)
# With the stack first, one that overflows traps instead of spoiling the data.
target_link_options(tonedial_wasm PRIVATE -mexec-model=reactor
                    LINKER:--export=malloc,--export=free,--stack-first,-z,stack-size=1048576,-s)
td_strict(tonedial_wasm)
