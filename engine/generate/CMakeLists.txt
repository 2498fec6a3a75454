target_sources(tonedial_objects PRIVATE generator.c settings.c tones.c)
