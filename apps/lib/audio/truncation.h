/* Tells whether an input stops before its format says that it should. libsndfile reads what is
 * there without a word, and on a pipe it does not even know the length. */
#ifndef APPS_LIB_AUDIO_TRUNCATION_H
#define APPS_LIB_AUDIO_TRUNCATION_H

#include "apps/lib/audio/bytes.h"

enum { OGG_HEAD_BYTES = 27, OGG_MAX_SEGMENTS = 255 };

typedef struct truncation_check {
    enum { END_BY_HEADER, END_BY_OGG_PAGES, END_BY_FLAC_FRAMES } method;
    int64_t end;  /* of the audio by its header, or of the last Ogg page begun; 0 if unknown */
    int64_t seen; /* where the next bytes to look at are */
    uint16_t crc; /* of FLAC's frames so far: it is 0 at the end of each */
    size_t head_bytes;
    uint8_t head[OGG_HEAD_BYTES + OGG_MAX_SEGMENTS]; /* of an Ogg page, while it is incomplete */
} truncation_check;

/* Reads the header of AIFF, AU, CAF, big-endian WAV, Ogg or FLAC, and so moves the input's
 * position. For another format, set `end` afterwards if it is known. */
void truncation_start(truncation_check *check, byte_input *input);

/* Give it all that the decoder reads, and where that was. */
void truncation_watch(truncation_check *check, int64_t at, const uint8_t *bytes, size_t size);

/* For an input that has ended after so many bytes. */
bool truncation_found(const truncation_check *check, int64_t total_bytes);

#endif
