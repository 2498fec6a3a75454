/* The headers of WAV, RF64 and Wave64. We read them ourselves to see where the audio really ends:
 * a header may claim none, too much, or on a pipe too little. */
#ifndef APPS_LIB_AUDIO_WAVE_H
#define APPS_LIB_AUDIO_WAVE_H

#include "apps/lib/audio/audio.h"
#include "apps/lib/audio/bytes.h"

#define WAVE_ENDLESS INT64_MAX

typedef struct wave_header {
    uint32_t rate_hz, channels;
    uint16_t tag;                /* of its format */
    audio_encoding encoding;     /* unstated if it takes a codec */
    int64_t data_at, data_bytes; /* WAVE_ENDLESS: to the end of the input */
    int64_t size_at;             /* where a WAV header claims data_bytes; 0 for the other two */
    const char *warning;         /* NULL unless the claim was wrong */
} wave_header;

enum { WAVE_SIGNATURE_BYTES = 12, WAVE_FOLLOWING_BYTES = 15, WAVE_MAX_HEADER_BYTES = 58 };

bool wave_has_signature(const uint8_t start[WAVE_SIGNATURE_BYTES]);

bool wave_read_header(byte_input *input, wave_header *header, td_error *error);

/* Whether what follows the claimed audio is nothing, or tags and the like, and not more audio. Give
 * it WAVE_FOLLOWING_BYTES, or all that there are. */
bool wave_ends_with(const uint8_t *following, size_t size);

/* Makes a WAV header for so many bytes of audio, or WAVE_ENDLESS. Returns its length. */
size_t wave_make_header(uint8_t to[WAVE_MAX_HEADER_BYTES], const audio_spec *spec,
                        int64_t data_bytes);

#endif
