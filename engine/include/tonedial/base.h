/* What every part of the library shares: statuses, errors, sample encodings and the version.
 *
 * Rules that hold throughout:
 * - One thread at a time on a handle. The library has no locks and no mutable global state.
 * - Only calls that make an object allocate. No call prints or does I/O.
 * - Where there is a td_X_init beside td_X_create, it makes the object in the caller's memory, at
 *   any alignment. That must have the td_X_size of the config, or the call gives TD_ERR_LIMIT. The
 *   size is 0 for a config that would be refused, and may change with the library's version. The
 *   memory must stay where it is while the object is in use; td_X_destroy is not needed.
 * - A struct that starts with `size` may gain fields at its end. For one that you fill in, call its
 *   _init function with sizeof the struct first: fields past your `size` take their defaults.
 * - An enum may gain values. Ignore those that you do not know. */
#ifndef TONEDIAL_BASE_H
#define TONEDIAL_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define TD_API extern "C" __attribute__((visibility("default")))
#else
#define TD_API __attribute__((visibility("default")))
#endif

/* The sixteen keys, row by row: key i has low tone i / 4 and high tone i % 4. */
#define TD_KEYS "123A456B789C*0#D"

enum {
    TD_MIN_RATE_HZ = 4000,
    TD_MAX_RATE_HZ = 192000,
    TD_MAX_CHANNELS = 1 << 20,
};

typedef enum td_status {
    TD_OK = 0,
    TD_ERR_ARGUMENT = -1,  /* a setting or an argument is out of range */
    TD_ERR_MEMORY = -2,    /* an allocation failed */
    TD_ERR_SYNTAX = -3,    /* a text cannot be understood */
    TD_ERR_NOT_FOUND = -4, /* nothing has that name or address */
    TD_ERR_LIMIT = -5,     /* a stated limit was passed, or a buffer is too small */
    TD_ERR_AMBIGUOUS = -6, /* a text has more than one meaning */
} td_status;

/* Why a call failed, for people. Wherever a call takes one, it may be NULL. */
typedef struct td_error {
    uint32_t line, column; /* in the text that was read, from 1; 0 where there is no such place */
    char message[248];     /* one line, without the place */
} td_error;

/* How one sample is stored. A full-scale sine is +3.14 dBm0 in each. */
typedef enum td_encoding {
    TD_S16 = 0,  /* int16_t in host order */
    TD_F32 = 1,  /* float; full scale is 1.0, beyond which it is clipped; NaN counts as 0 */
    TD_ULAW = 2, /* G.711 mu-law, a byte */
    TD_ALAW = 3, /* G.711 A-law, a byte */
} td_encoding;

/* Bytes in one sample; 0 for an unknown encoding. */
TD_API size_t td_encoding_bytes(td_encoding encoding);

/* Converts `count` samples between encodings. The buffers must not overlap. */
TD_API td_status td_convert(void *to, td_encoding to_encoding, const void *from,
                            td_encoding from_encoding, size_t count);

/* The nominal tones of a key, in either letter case. False if there is no such key. */
TD_API bool td_key_tones(char key, float *low_hz, float *high_hz);

TD_API const char *td_status_text(td_status status);

/* The library's version, such as "0.1.0". */
TD_API const char *td_version(void);

#endif
