/* The ways to write a recording again with some passages silent. */
#ifndef APPS_LIB_REDACT_WRITERS_H
#define APPS_LIB_REDACT_WRITERS_H

#include <stdio.h>

#include "apps/lib/audio/source.h"
#include "apps/lib/redact/passages.h"

typedef struct original {
    audio_source *source; /* for a writer, open and not yet read */
    uint64_t frames;      /* that the search heard */
    bool damaged;         /* so there may be audio that it did not hear */
    uint8_t *bytes;       /* the whole file; changing them does not change it */
    size_t size;
    const passages *silent;
} original;

typedef bool writer(const original *in, FILE *out, td_error *error);

/* blocks.c, mp3.c and amr.c replace the bytes of those passages alone. So the rest of the audio
 * loses nothing, and every tag stays. */
bool has_plain_blocks(const original *in);
bool is_mp3(const original *in);
bool is_amr(const original *in);
writer write_blocks, write_mp3, write_amr;

/* recode.c: FFmpeg encodes all else anew, with its codec, bit rate and tags. */
writer write_recoded;

/* These fail if there is audio that the search did not hear: in a container, tracks after the
 * first; in an MP3, what its decoder gave up on; in an AU, AIFF or CAF, more than its header says.
 */
bool check_one_track(const original *in, td_error *error);
bool check_blocks_heard(const original *in, td_error *error);
bool check_mp3_heard(const original *in, td_error *error);

/* Reads the source to its end, and hands on its frames as floats, with the passages silent. */
typedef bool frames_handler(void *context, const float *frames, size_t count, td_error *error);
bool read_silenced(const original *in, frames_handler *handler, void *context, td_error *error);

#endif
