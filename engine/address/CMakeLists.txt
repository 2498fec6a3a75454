target_sources(tonedial_objects PRIVATE callsign.c countries.c cty.c dstar.c id.c keypad.c mcc.c
               mcc_table.c text.c x121.c)
