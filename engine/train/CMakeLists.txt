# The trainer of the detector's weights. It is no part of the library, and is not installed.
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(tonedial-train ${sources})
target_include_directories(tonedial-train PRIVATE ..)
target_link_libraries(tonedial-train PRIVATE app_channel tonedial_static PkgConfig::SNDFILE m)
td_strict(tonedial-train)
