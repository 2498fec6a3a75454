target_sources(tonedial_objects PRIVATE channel.c detector.c evidence.c fit.c judge.c odds.c planes.c
               profile.c
               reason.c resampler.c tables.c tracker.c)
