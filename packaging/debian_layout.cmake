# Run by cpack on the files that it is about to pack, where Debian differs from `cmake --install`.

# Debian's zsh looks in site-functions under /usr/local only.
set(zsh ${CPACK_TEMPORARY_DIRECTORY}/tool/usr/share/zsh)
if(EXISTS ${zsh})
  file(RENAME ${zsh}/site-functions ${zsh}/vendor-completions)
endif()

file(GLOB pages ${CPACK_TEMPORARY_DIRECTORY}/*/usr/share/man/man1/*.1)
if(pages)
  execute_process(COMMAND gzip --best --no-name ${pages} COMMAND_ERROR_IS_FATAL ANY)
endif()
