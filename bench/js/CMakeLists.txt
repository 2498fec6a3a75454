# The native peer of bindings/js/bench.ts.
add_executable(tonedial-bench-js-peer peer.c)
target_link_libraries(tonedial-bench-js-peer PRIVATE PkgConfig::SPANDSP)
td_strict(tonedial-bench-js-peer)
