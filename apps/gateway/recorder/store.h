/* The recorder's folder: a WAV file for each over, whose name says what the gateway heard in it, as
 * in 2026-03-01T07.15.42.120Z_5-keys_1-missed.wav. Other files there are left alone. These calls
 * wait for the disk, so they are not for the event loop. */
#ifndef GATEWAY_RECORDER_STORE_H
#define GATEWAY_RECORDER_STORE_H

#include <time.h>
#include <tonedial/base.h>

enum { RECORDING_NAME_BYTES = 64, RECORDING_TIME_BYTES = sizeof "2026-03-01T07.15.42.120Z" - 1 };

typedef struct recording {
    char name[RECORDING_NAME_BYTES]; /* it starts with the time */
    unsigned keys, near_misses;
    uint64_t bytes;
} recording;

recording recording_named(struct timespec utc, unsigned keys, unsigned near_misses);

/* Whether a name is one of ours. It fills in all but the bytes. */
bool recording_parse(recording *found, const char *name);

/* The recordings, oldest first, to free. NULL if there are none. */
recording *store_list(const char *folder, size_t *count);

/* Makes the folder if need be, and deletes the oldest recordings to stay within `most_bytes`. */
bool store_save(const char *folder, uint64_t most_bytes, const char *name, const int16_t *samples,
                size_t count, uint32_t rate_hz, td_error *error);

#endif
