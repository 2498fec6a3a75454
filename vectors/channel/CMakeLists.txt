# Keys and channel models, for the suite, `tonedial impair` and the trainer.
pkg_check_modules(OPUS REQUIRED IMPORTED_TARGET opus)
find_library(GSM_LIBRARY gsm REQUIRED) # it has no pkg-config file
find_path(GSM_INCLUDE_DIR gsm.h PATH_SUFFIXES gsm REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_channel STATIC ${sources})
target_include_directories(app_channel PRIVATE ${GSM_INCLUDE_DIR})
target_link_libraries(app_channel PUBLIC app_base PRIVATE PkgConfig::OPUS ${GSM_LIBRARY})
td_strict(app_channel)
