target_sources(tonedial_objects PRIVATE access.c burst.c ctcss.c line.c)
