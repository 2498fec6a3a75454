# Compiler settings and helpers that every part of the project shares.

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
# A microcontroller has no shared libraries.
get_property(TD_SHARED GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
set(CMAKE_POSITION_INDEPENDENT_CODE ${TD_SHARED})

# A fused multiply-add rounds differently, and events must not depend on the CPU.
add_compile_options(-ffp-contract=off)
# These change no result, and let square roots and conversions be vectorised.
add_compile_options(-fno-math-errno -fno-trapping-math)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
if(TONEDIAL_SANITIZE)
  add_compile_options(-fsanitize=${TONEDIAL_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${TONEDIAL_SANITIZE})
endif()

# The warnings that the product's source is held to.
function(td_strict target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wformat=2 -Wvla
                         -Wstrict-prototypes -Wmissing-prototypes
                         $<$<BOOL:${TONEDIAL_WERROR}>:-Werror>)
  if(NOT TD_SHARED) # there uint32_t is a long, which %u prints just as well
    target_compile_options(${target} PRIVATE -Wno-format)
  endif()
endfunction()

# td_embed(target symbol file): compiles a file in as `const char symbol[]`, NUL-terminated.
function(td_embed target symbol file)
  cmake_path(ABSOLUTE_PATH file)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.c)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${hex}")
  file(CONFIGURE OUTPUT ${source} CONTENT "const char ${symbol}[] = {${bytes} 0};\n" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  target_sources(${target} PRIVATE ${source})
endfunction()
