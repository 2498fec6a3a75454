# What `cmake --install` puts where. Each component is one Debian package: see debian.cmake.
include(CMakePackageConfigHelpers)
set(components library development)

install(TARGETS tonedial tonedial_static tonedial_spandsp tonedial_spandsp3 EXPORT tonedial
        LIBRARY COMPONENT library NAMELINK_COMPONENT development
        ARCHIVE COMPONENT development)
install(DIRECTORY ../engine/include/tonedial TYPE INCLUDE COMPONENT development)

# For find_package. Every later release serves a program that asks for an earlier one.
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tonedial)
write_basic_package_version_file(tonedial-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT tonedial FILE tonedial-config.cmake NAMESPACE tonedial::
        DESTINATION ${cmake_folder} COMPONENT development)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tonedial-config-version.cmake
        DESTINATION ${cmake_folder} COMPONENT development)

# For pkg-config. Paths start from the file's own folder, as the prefix may be chosen after this.
file(RELATIVE_PATH headers_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR}
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(tonedial.pc.in tonedial.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tonedial.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig
        COMPONENT development)

if(TONEDIAL_TOOL)
  list(APPEND components tool)
  install(TARGETS tonedial_cli COMPONENT tool)
  install(DIRECTORY ../docs/ TYPE DOC COMPONENT tool)

  # The tool writes its own pages. In a cross-build it does so under the toolchain's emulator.
  add_custom_command(OUTPUT man1/tonedial.1 DEPENDS tonedial_cli
                     COMMAND ${CMAKE_COMMAND} -E rm -rf man1
                     COMMAND tonedial_cli manual pages man1)
  add_custom_target(manual_pages ALL DEPENDS man1/tonedial.1)
  install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/man1 TYPE MAN COMPONENT tool)

  function(install_completion shell folder name)
    install(FILES ../apps/cli/completions/tonedial.${shell} RENAME ${name}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder} COMPONENT tool)
  endfunction()
  install_completion(bash bash-completion/completions tonedial)
  install_completion(fish fish/vendor_completions.d tonedial.fish)
  install_completion(zsh zsh/site-functions _tonedial)
endif()

if(TONEDIAL_GATEWAY)
  list(APPEND components gateway)
  install(TARGETS tonedial-gateway COMPONENT gateway)
  configure_file(tonedial-gateway.1.in tonedial-gateway.1 @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tonedial-gateway.1
          DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT gateway)
  install(DIRECTORY ../apps/gateway/examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/tonedial/examples
          COMPONENT gateway FILES_MATCHING PATTERN *.ini PATTERN *.plan)
  # Nothing enables the unit: there are no settings yet for it to run with.
  install(FILES ../apps/gateway/examples/tonedial-gateway.service DESTINATION lib/systemd/system
          COMPONENT gateway)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(debian.cmake)
endif()
