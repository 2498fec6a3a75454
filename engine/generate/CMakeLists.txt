target_sources(tonedial_objects PRIVATE generator.c tones.c)
