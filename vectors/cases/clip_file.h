/* Clips from files and into them. */
#ifndef VECTORS_CASES_CLIP_FILE_H
#define VECTORS_CASES_CLIP_FILE_H

#include "apps/lib/audio/source.h"
#include "vectors/channel/clip.h"

/* What is read into memory at once. */
enum { CLIP_MAX_MINUTES = 120, CLIP_MAX_SAMPLES = 1 << 28 };

/* Reads the rest of a source, and returns a clip for each of its channels, or NULL. */
clip *clips_read(audio_source *source, td_error *error);
void clips_free(clip *channels, size_t count); /* NULL is allowed */

/* Writes a 16-bit WAV. */
bool clip_save(const clip *audio, const char *path, td_error *error);

#endif
