# Looking at audio apart from the detector, for `explain` and `redact`.
find_library(LIQUID_LIBRARY liquid REQUIRED) # it has no pkg-config file

add_library(app_spectrum STATIC bursts.c narrowband.c spectrum.c two_tones.c)
target_link_libraries(app_spectrum PUBLIC app_base PRIVATE ${LIQUID_LIBRARY})
td_strict(app_spectrum)
