/* The generator plays keys on any number of channels.
 *
 * Each channel has a queue of keys, and plays silence when that is empty. The samples depend on the
 * settings and the keys alone: not on how they are cut into calls, nor on the CPU. */
#ifndef TONEDIAL_GENERATOR_H
#define TONEDIAL_GENERATOR_H

#include <tonedial/base.h>

typedef struct td_generator td_generator;

/* Lengths are rounded to whole samples, and may be up to 600,000 ms. Settings at which the two
 * tones would clip are refused: with no twist, those above -2.9 dBm0. */
typedef struct td_generator_config {
    uint32_t size;
    uint32_t channels;       /* 1 to TD_MAX_CHANNELS; default 1 */
    uint32_t sample_rate_hz; /* TD_MIN_RATE_HZ to TD_MAX_RATE_HZ; default 8000 */
    td_encoding encoding;    /* of the samples that are read; default TD_S16 */
    uint32_t queue_keys;     /* keys and pauses that may wait on one channel; default 128 */
    float on_ms;             /* a key's tones, ramps included; at least 1; default 100 */
    float off_ms;            /* the silence after each key; default 100 */
    float pause_ms;          /* the silence for a comma; default 2000, as on a telephone */
    float ramp_ms;           /* the rise and the fall: up to 1000, cut to on_ms / 2; default 2 */
    float level_dbm0;        /* of the louder tone, from -90; default -10 */
    float twist_db;          /* high minus low, within 60; default 0 */
    float low_error_pct;     /* how far the low tone is off, within 20; default 0 */
    float high_error_pct;    /* and the high tone */
} td_generator_config;

TD_API void td_generator_config_init(td_generator_config *config, size_t size);

TD_API td_status td_generator_create(td_generator **generator, const td_generator_config *config,
                                     td_error *error);
TD_API void td_generator_destroy(td_generator *generator); /* NULL is allowed */

/* The same in the caller's memory: see base.h. Most of that size holds
 * the sixteen keys, ready to be copied. With less, down to 512 bytes and 32 + queue_keys for each
 * channel, the generator computes the same samples as it plays, which is slower. */
TD_API size_t td_generator_size(const td_generator_config *config);
TD_API td_status td_generator_init(td_generator **generator, void *memory, size_t bytes,
                                   const td_generator_config *config, td_error *error);

/* Adds to a channel's queue, at any time: TD_KEYS in either letter case, and commas for pauses.
 * White space and - . ( ) are skipped, as in a written number. It adds all or nothing: any other
 * character is TD_ERR_SYNTAX, with its column, and more than there is room for is TD_ERR_LIMIT. */
TD_API td_status td_generator_queue(td_generator *generator, uint32_t channel, const char *keys,
                                    td_error *error);

/* Empties a channel's queue. A key that has begun is played to its end. */
TD_API td_status td_generator_cancel(td_generator *generator, uint32_t channel);

/* Samples until the channel has played all that is queued, the last key's off_ms included. 0 if
 * there is no such channel. */
TD_API uint64_t td_generator_remaining(const td_generator *generator, uint32_t channel);

/* Writes the next `count` samples of one channel. */
TD_API td_status td_generator_read(td_generator *generator, uint32_t channel, void *samples,
                                   size_t count);

/* Reads all channels: into frames of one sample a channel, or into one buffer a channel. */
TD_API td_status td_generator_read_interleaved(td_generator *generator, void *frames, size_t count);
TD_API td_status td_generator_read_planar(td_generator *generator, void *const *channels,
                                          size_t count);

#endif
