/* The speech or the music that a user gives. It is read a part at a time, so it may be any size. */
#ifndef VECTORS_CASES_CORPUS_H
#define VECTORS_CASES_CORPUS_H

#include "apps/lib/audio/folder.h"
#include "vectors/channel/chain.h"

typedef struct corpus {
    uint32_t rate_hz;
    audio_files files;
    LIST(size_t) parts; /* each one's first file */
    clip sample;        /* ten minutes or so from all over it, for mixing under keys */
} corpus;

/* Takes files and folders; with none, the corpus is empty. A file in a folder that cannot be read
 * is left out with a warning. The error names the file. Close it in either case. */
bool corpus_open(corpus *sounds, const char *const *paths, size_t count, uint32_t rate_hz,
                 td_error *error);
void corpus_close(corpus *sounds);

/* A few minutes of files, each channel after the other. Free the clip in either case. */
bool corpus_read_part(const corpus *sounds, size_t part, clip *audio, td_error *error);

/* The sample, as a chain takes it. */
sound corpus_sound(const corpus *sounds);

#endif
