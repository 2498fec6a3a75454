# The RTP streams in a packet capture, each heard as the gateway would hear it.
pkg_check_modules(OPUS REQUIRED IMPORTED_TARGET GLOBAL opus)
find_library(LIQUID_LIBRARY liquid REQUIRED)
# libpcap is loaded when a capture is first met, so only its headers are needed here.
find_path(PCAP_HEADERS pcap/pcap.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_capture STATIC ${sources})
target_include_directories(app_capture PRIVATE ${PCAP_HEADERS})
target_link_libraries(app_capture PUBLIC app_audio app_pipeline
                      PRIVATE PkgConfig::OPUS ${LIQUID_LIBRARY} ${CMAKE_DL_LIBS})
td_strict(app_capture)
