if(TARGET gateway_parts)
  td_suites(gateway_parts)
endif()
