/* Where audio is, and how it is stored: what sources and sinks share. */
#ifndef APPS_LIB_AUDIO_AUDIO_H
#define APPS_LIB_AUDIO_AUDIO_H

#include <tonedial/base.h>

enum { AUDIO_MAX_CHANNELS = 1024 }; /* libsndfile's limit */

/* How a sample is stored in a file or a pipe. Little-endian. */
typedef enum audio_encoding {
    AUDIO_UNSTATED = 0,
    AUDIO_S16,
    AUDIO_F32,
    AUDIO_U8,
    AUDIO_ULAW,
    AUDIO_ALAW,
    AUDIO_S24,
    AUDIO_S32,
} audio_encoding;

/* "s16", "f32" and so on, from index 0, which is AUDIO_S16; NULL past the last. */
const char *audio_encoding_name(size_t index);

/* What to open. A field that is 0 is unstated. */
typedef struct audio_spec {
    const char *name; /* a path, "-" for standard input or output, or a sound card; not copied */
    bool device;      /* `name` is a sound card */
    bool raw;         /* sinks only: no header, whatever the name */
    uint32_t rate_hz, channels;
    audio_encoding encoding;
} audio_spec;

#endif
