target_sources(tonedial_objects PRIVATE muter.c)
