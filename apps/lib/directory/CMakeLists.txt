# The directory, and routing with it. Include as "apps/lib/directory/NAME.h".
pkg_check_modules(DIRECTORY REQUIRED IMPORTED_TARGET GLOBAL sqlite3 libsodium)
pkg_check_modules(CURL REQUIRED libcurl) # its headers only: see fetch.c

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_directory STATIC ${sources})
target_include_directories(app_directory PRIVATE ${CURL_INCLUDE_DIRS})
target_link_libraries(app_directory PUBLIC app_dialling PRIVATE PkgConfig::DIRECTORY ${CMAKE_DL_LIBS})
td_strict(app_directory)
