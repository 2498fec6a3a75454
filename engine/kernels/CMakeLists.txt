# Only a kernel's own object gets its -m flags, so the library loads on any CPU.
function(td_kernel name)
  target_sources(tonedial_objects PRIVATE ${name}.c)
  set_source_files_properties(${name}.c TARGET_DIRECTORY tonedial_objects
                              PROPERTIES COMPILE_OPTIONS "$<$<NOT:$<CONFIG:MinSizeRel>>:-O3>;-Wno-psabi;${ARGN}")
endfunction()

target_sources(tonedial_objects PRIVATE table.c)
td_kernel(scalar)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  td_kernel(sse2)
  td_kernel(avx2 -mavx2)
  td_kernel(avx512 -mavx512bw -mavx512vl -mprefer-vector-width=256)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$" AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  td_kernel(neon)
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL wasm32)
  td_kernel(wasm -msimd128)
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_LIBRARY_ARCHITECTURE MATCHES "^arm.*hf$")
  # This NEON rounds denormal numbers to 0, so GCC wants leave to use it for floats. The kernels
  # have none that matter. The two liberties that would change their results are taken back.
  td_kernel(neon -march=armv7-a -mfpu=neon -funsafe-math-optimizations -fno-associative-math
            -fno-reciprocal-math -fsigned-zeros)
  target_compile_definitions(tonedial_objects PRIVATE TD_NEON_IF_PRESENT)
endif()
