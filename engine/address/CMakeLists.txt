target_sources(tonedial_objects PRIVATE callsign.c keypad.c text.c)
