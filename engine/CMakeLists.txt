# libtonedial: compiled once, then wrapped as a static and as a shared library.
add_library(tonedial_objects OBJECT common/block.c common/elementary.c common/encoding.c
            common/error.c common/keys.c common/settings.c common/sized.c common/version.c)
target_include_directories(tonedial_objects PUBLIC include .)
target_compile_definitions(tonedial_objects PRIVATE TD_VERSION_TEXT="${PROJECT_VERSION}")
td_strict(tonedial_objects)
foreach(part kernels detect access generate mute dial plans address)
  add_subdirectory(${part})
endforeach()

add_library(tonedial_static STATIC $<TARGET_OBJECTS:tonedial_objects>)
set_target_properties(tonedial_static PROPERTIES OUTPUT_NAME tonedial)
set(libraries tonedial_static)
if(TD_SHARED)
  add_library(tonedial SHARED $<TARGET_OBJECTS:tonedial_objects>)
  set_target_properties(tonedial PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
  list(APPEND libraries tonedial)
endif()
foreach(library IN LISTS libraries)
  add_library(tonedial::${library} ALIAS ${library})
  target_link_libraries(${library} PRIVATE m)
  target_include_directories(${library} INTERFACE
                             $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
