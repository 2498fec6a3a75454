/* The sounds that corpus.py has made: one 8 kHz file for each speaker or piece. */
#ifndef TD_TRAIN_CORPUS_H
#define TD_TRAIN_CORPUS_H

#include <tonedial/base.h>

#include "apps/lib/base/list.h"
#include "vectors/channel/clip.h"

typedef struct recording {
    char *path;
    const char
        *name;   /* KIND.PACKAGE.SPEAKER.wav, where the kind is speech, music, sounds or duet */
    float worth; /* of a false key in it */
    size_t length;
} recording;

typedef LIST(recording) corpus;

bool recording_is(const recording *source, const char *kind);

/* Lists the folder's files in the order of their names. One in four, by its name, is held out,
 * unless both lists are the same. */
bool corpus_list(corpus *fitted, corpus *held_out, const char *folder, td_error *error);
void corpus_free(corpus *sounds);

/* A random recording of a kind that is at least so long; NULL if there is none. */
const recording *corpus_pick(const corpus *sounds, const char *kind, size_t length,
                             uint64_t *random);

/* Appends `count` samples from `first` to the audio. */
bool recording_read(const recording *source, size_t first, size_t count, clip *audio,
                    td_error *error);

#endif
