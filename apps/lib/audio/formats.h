/* The tables of sample encodings and of file formats, for sources and sinks. */
#ifndef APPS_LIB_AUDIO_FORMATS_H
#define APPS_LIB_AUDIO_FORMATS_H

#include "apps/lib/audio/audio.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "stored samples are used as they are");

/* Format tags in a WAV header. */
enum { WAVE_PCM = 1, WAVE_FLOAT = 3, WAVE_ALAW = 6, WAVE_ULAW = 7, WAVE_EXTENSIBLE = 0xfffe };

typedef struct stored_encoding {
    const char *name;
    uint32_t bytes;
    td_encoding in_memory; /* the library's encoding that holds it */
    uint16_t wave_tag;
    int sndfile; /* libsndfile's subtype */
} stored_encoding;

enum { AUDIO_ENCODINGS = AUDIO_S32 + 1 };
extern const stored_encoding stored_encodings[AUDIO_ENCODINGS];

/* What an extension says. A field that is 0 is left to the user or to the header. */
typedef struct file_format {
    const char *extension;
    bool headerless;
    uint32_t rate_hz;
    audio_encoding encoding;
    int sndfile; /* libsndfile's format, with the subtype if it is a codec */
} file_format;

/* Without the dot; "" if there is none. */
const char *path_extension(const char *path);

/* In any letter case; NULL if it is unknown. */
const file_format *file_format_find(const char *extension);

/* Fills in what is unstated from the format, which may be NULL, and then from the defaults. */
audio_spec spec_completed(audio_spec spec, const file_format *format);

/* What only FFmpeg reads. */
typedef struct foreign_format {
    const char *name;    /* for messages */
    const char *demuxer; /* FFmpeg's name for it */
    unsigned g726_bits;  /* in a code, if it is G.726 without a header */
} foreign_format;

/* For audio without a header, by its extension; and for a WAV, by its format tag. Else NULL. */
const foreign_format *foreign_format_find(const char *extension);
const foreign_format *foreign_wave_find(uint16_t tag);

/* Whether a name has an extension that recordings or captures usually have. */
bool is_recording_name(const char *path);

enum { SIGNATURE_BYTES = 36 }; /* enough to tell the codec in an Ogg stream */

/* Bytes that show a header other than WAV's, even where the user says that the audio is raw. */
typedef struct signature {
    size_t at;
    const char *bytes;
    foreign_format foreign; /* its name is NULL if libsndfile reads it */
} signature;

/* NULL if there is none. */
const signature *signature_find(const uint8_t start[SIGNATURE_BYTES], bool maybe_raw);

/* What an input is, if it is known to be neither readable nor raw audio; else NULL. Taken as raw,
 * it would be noise, and seem to hold no keys. */
const char *unreadable_kind(const uint8_t start[SIGNATURE_BYTES], const char *extension);

/* Whether it is a packet capture: pcap or pcapng. */
bool capture_has_signature(const uint8_t start[SIGNATURE_BYTES]);

#endif
