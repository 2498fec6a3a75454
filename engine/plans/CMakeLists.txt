# Every NAME.plan here is built in under that name.
file(GLOB files CONFIGURE_DEPENDS *.plan)
foreach(file IN LISTS files)
  cmake_path(GET file STEM name)
  string(MAKE_C_IDENTIFIER td_plan_text_${name} symbol)
  td_embed(tonedial_objects ${symbol} ${file})
  string(APPEND declarations "extern const char ${symbol}[];\n")
  string(APPEND rows "{\"${name}\", ${symbol}},\n")
endforeach()
file(CONFIGURE OUTPUT builtin.c CONTENT [[
#include "plans/builtin.h"
@declarations@
const td_builtin_plan td_builtin_plans[] = {
@rows@{0}};
]] @ONLY)
target_sources(tonedial_objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/builtin.c)
