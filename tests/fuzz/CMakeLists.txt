# libFuzzer targets, which scripts/fuzz.sh builds and runs. Other builds only list them, for lint.
file(GLOB sources CONFIGURE_DEPENDS *_fuzz.c)
if(NOT TARGET gateway_parts)
  return()
elseif(NOT TONEDIAL_SANITIZE MATCHES fuzzer)
  add_library(fuzz_listed OBJECT EXCLUDE_FROM_ALL ${sources} arena.c)
  target_link_libraries(fuzz_listed PRIVATE test_support gateway_parts)
  return()
endif()

foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source} arena.c)
  target_include_directories(${name} PRIVATE .. ${PROJECT_SOURCE_DIR}/engine)
  target_link_libraries(${name} PRIVATE gateway_parts app_capture app_redact app_vectors)
  # The search is guided by the product's code, not by the checks.
  target_compile_options(${name} PRIVATE -fno-sanitize=fuzzer-no-link)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endforeach()
