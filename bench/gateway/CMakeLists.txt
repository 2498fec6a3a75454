if(TARGET tonedial-gateway)
  add_executable(tonedial-bench-gateway bare.c calls.c main.c)
  target_link_libraries(tonedial-bench-gateway PRIVATE gateway_parts)
  target_compile_definitions(tonedial-bench-gateway
                             PRIVATE GATEWAY_PROGRAM="$<TARGET_FILE:tonedial-gateway>")
  add_dependencies(tonedial-bench-gateway tonedial-gateway)
  td_strict(tonedial-bench-gateway)
endif()
