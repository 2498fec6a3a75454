/* The decoder under test: our detector, or any command. */
#ifndef VECTORS_SCORING_DECODER_H
#define VECTORS_SCORING_DECODER_H

#include <stdatomic.h>
#include <tonedial/profile.h>

#include "apps/lib/audio/audio.h"
#include "apps/lib/dialling/heard.h"
#include "vectors/channel/clip.h"

/* Fill in the first part, and leave the rest 0. */
typedef struct decoder {
    const char *name;    /* for reports */
    const char *command; /* in which {} stands for the file; NULL for our detector */
    double timeout_s;    /* for one run of it */
    td_profile profile;  /* this and the next two are for our detector */
    const char *kernel;
    audio_spec raw; /* what a file with no header holds */

    char *folder; /* for the files that a command is given */
    atomic_size_t files;
    atomic_bool heard_any;
    _Atomic(char *) unread_line; /* a line of the command's that was not understood */
} decoder;

bool decoder_open(decoder *tested, td_error *error);

/* Warns if a command printed things but never a key. */
void decoder_close(decoder *tested);

/* The keys, to destroy; NULL on failure. Thread-safe. A command sets *cpu_s to its CPU time. */
heard *decoder_hear_clip(decoder *tested, const clip *audio, double *cpu_s, td_error *error);

/* The same of a file as it is, for a command alone. hearing.h serves both kinds of decoder. */
heard *decoder_run_on_file(decoder *tested, const char *path, td_error *error);

#endif
