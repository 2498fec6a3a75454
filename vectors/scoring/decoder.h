/* The decoder under test: our detector, or any command. */
#ifndef VECTORS_SCORING_DECODER_H
#define VECTORS_SCORING_DECODER_H

#include <stdatomic.h>
#include <tonedial/profile.h>

#include "apps/lib/audio/audio.h"
#include "apps/lib/dialling/heard.h"
#include "vectors/cases/recipe.h"

/* Fill in the first part, and leave the rest 0. */
typedef struct decoder {
    const char *command; /* in which {} stands for the file; NULL for our detector */
    double timeout_s;    /* for one run of it */
    td_profile profile;  /* this and the next two are for our detector */
    const char *kernel;
    audio_spec raw;   /* what a file with no header holds */
    unsigned threads; /* files at once; 0 for one a core */

    char *folder; /* for the files that a command is given */
    atomic_size_t files;
    atomic_bool heard_any;
    _Atomic(char *) puzzle; /* a line of the command's that was not understood */
} decoder;

bool decoder_open(decoder *ear, td_error *error);

/* Warns if a command printed things but never a key. */
void decoder_close(decoder *ear);

/* The keys, to destroy; NULL on failure. Thread-safe. */
heard *decoder_hear_clip(decoder *ear, const clip *audio, td_error *error);
heard *decoder_hear_file(decoder *ear, const char *path, td_error *error);

/* Writes a clip as a 16-bit WAV. */
bool clip_save(const clip *audio, const char *path, td_error *error);

#endif
