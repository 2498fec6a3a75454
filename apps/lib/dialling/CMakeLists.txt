# Keys, plans and decisions as users name and read them.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(app_dialling STATIC ${sources})
target_link_libraries(app_dialling PUBLIC app_text)
td_strict(app_dialling)
