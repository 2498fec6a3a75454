td_suites()

if(TONEDIAL_SANITIZE) # which would judge SIMDe's code, not ours
  return()
endif()

# The same suites, and the one that compares the kernels' events, with AVX-512 on any CPU. These
# objects come before the library's, and so take their place.
add_library(simde_kernel OBJECT ${PROJECT_SOURCE_DIR}/engine/kernels/avx512.c simde/table.c)
target_include_directories(simde_kernel PRIVATE simde)
target_compile_options(simde_kernel PRIVATE -O1 -Wno-psabi)
target_link_libraries(simde_kernel PUBLIC test_support)
foreach(source input_test.c oracle_test.c ../detect/invariance_test.c)
  cmake_path(GET source STEM name)
  add_executable(simde_${name} ${source})
  target_link_libraries(simde_${name} PRIVATE simde_kernel)
  add_test(NAME simde_${name} COMMAND simde_${name})
endforeach()
