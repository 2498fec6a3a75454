/* A source of audio: a file, a pipe or a sound card. Its memory does not grow with its length. */
#ifndef APPS_LIB_AUDIO_SOURCE_H
#define APPS_LIB_AUDIO_SOURCE_H

#include "apps/lib/audio/audio.h"

typedef struct audio_source audio_source;

/* Interleaved frames in the source's encoding, valid until its next read. */
typedef struct audio_block {
    const void *frames;
    size_t count;   /* 0 at the end */
    bool near_loss; /* a sound card has lost audio, perhaps just before or after these frames */
} audio_block;

/* Each kind of source is a struct that starts with this one. Its open function fills it in. */
struct audio_source {
    uint32_t rate_hz, channels;
    td_encoding encoding;  /* of its blocks */
    audio_encoding stored; /* to write it again without loss; unstated for a codec */
    bool raw;              /* it has no header */
    bool live;             /* a pipe or a sound card: a read may wait, and it may never end */
    uint64_t frames;       /* the length that it claims; 0 if unknown */

    bool (*read)(audio_source *source, audio_block *block, td_error *error);
    void (*close)(audio_source *source); /* frees it */

    const char *name;               /* for messages; set by audio_source_open */
    char warning[sizeof(td_error)]; /* a fault that did not stop the reading, or "" */
    uint64_t frames_read;
    bool has_nan;
    struct byte_input *input; /* NULL for a sound card */
};

/* A header, where there is one, says what the audio is. Other audio is read as the spec or the
 * name's extension says, with 8000 Hz, one channel and s16 for what they leave unstated.
 * NULL on failure. */
audio_source *audio_source_open(const audio_spec *spec, td_error *error);

/* The same for a file or a pipe that is open, and still keeps its start. It takes over the input,
 * also on failure. */
audio_source *audio_source_adopt(struct byte_input *input, const audio_spec *spec, td_error *error);

/* The next block. A live source gives what has arrived, and waits only while that is nothing.
 * In place of the end comes a failure if there was no audio at all, or NaN in it. */
bool audio_source_read(audio_source *source, audio_block *block, td_error *error);

/* How much of a file has been read, from 0 to 1; 0 for a live source. */
double audio_source_done(const audio_source *source);

/* Whether a pipe stays empty for so long. */
bool audio_source_stalls(const audio_source *source, int wait_ms);

/* Makes every pipe end now, also one that is being waited on. Safe in a signal handler. */
void audio_sources_end(void);

/* Reports the warning, if there is one. NULL is allowed. */
void audio_source_close(audio_source *source);

/* The name that messages give to a source, also when it could not be opened. */
const char *audio_source_name(const audio_spec *spec);

/* For the kinds of source. Notes a fault that does not stop the reading. The first is kept. */
void source_warn(audio_source *source, const char *warning);

/* Notes floats that are NaN, infinite or far past full scale. */
void source_check_floats(audio_source *source, const float *samples, size_t count);

#endif
