target_sources(tonedial_objects PRIVATE candidate.c channel.c chord.c detector.c evidence.c fit.c judge.c
               odds.c planes.c profile.c reason.c resampler.c sender.c setup.c tables.c tracker.c watcher.c)
