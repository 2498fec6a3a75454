# What both programs use, lowest first. Include as "apps/lib/FOLDER/NAME.h".
foreach(folder base text dialling audio net directory export pipeline capture
               spectrum explain redact)
  add_subdirectory(${folder})
endforeach()
