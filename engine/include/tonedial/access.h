/* The access detector hears the tones that open a repeater, in any number of channels: the 50 CTCSS
 * tones from 67.0 to 254.1 Hz, and the 1750 Hz tone burst.
 *
 * A channel's events depend on its own samples alone: not on how they were cut into calls, nor on
 * the CPU. An event is handed over during the call that feeds its `time`. A channel has at most one
 * CTCSS tone at a time, and may have a burst with it. docs/squelch.md gives the limits. */
#ifndef TONEDIAL_ACCESS_H
#define TONEDIAL_ACCESS_H

#include <tonedial/base.h>

typedef struct td_access_detector td_access_detector;

typedef enum td_access_kind {
    TD_ACCESS_CTCSS = 1,
    TD_ACCESS_BURST = 2,
} td_access_kind;

typedef enum td_access_event_type {
    TD_TONE_ON = 1,  /* as soon as the tone is confirmed; `length` is what has been heard so far */
    TD_TONE_OFF = 2, /* follows every TD_TONE_ON, with the same tone and start */
} td_access_event_type;

/* Times count input samples of the event's channel, from the start of its stream. A CTCSS tone's
 * start and end are right to about 80 ms, and a burst's to 10 ms. */
typedef struct td_access_event {
    uint32_t size; /* bytes filled in */
    td_access_event_type type;
    uint32_t channel;
    td_access_kind kind;
    uint64_t start;
    uint64_t length;
    uint64_t time;    /* samples that had been fed when the event arose */
    float nominal_hz; /* one of td_ctcss_tone, or 1750 */
    float measured_hz;
    float level_dbm0;
    uint32_t padding;
} td_access_event;

/* The event is valid during the call only. The handler must not call the detector, except to read
 * its clock. */
typedef void td_access_handler(void *context, const td_access_event *event);

typedef struct td_access_config {
    uint32_t size;
    uint32_t channels;           /* 1 to TD_MAX_CHANNELS; default 1 */
    uint32_t sample_rate_hz;     /* TD_MIN_RATE_HZ to TD_MAX_RATE_HZ; default 8000 */
    uint32_t kinds;              /* the td_access_kinds to hear, or-ed; default both */
    td_access_handler *on_event; /* required */
    void *context;               /* for on_event */
} td_access_config;

TD_API void td_access_config_init(td_access_config *config, size_t size);

TD_API td_status td_access_create(td_access_detector **detector, const td_access_config *config,
                                  td_error *error);
TD_API void td_access_destroy(td_access_detector *detector); /* NULL is allowed */

/* The same in the caller's memory: see base.h. */
TD_API size_t td_access_size(const td_access_config *config);
TD_API td_status td_access_init(td_access_detector **detector, void *memory, size_t bytes,
                                const td_access_config *config, td_error *error);

/* Feeds one channel. NULL samples stand for silence. */
TD_API td_status td_access_feed(td_access_detector *detector, uint32_t channel, const void *samples,
                                size_t count, td_encoding encoding);

/* Feeds all channels, from frames of one sample a channel. Events of different channels need not
 * come in the order of their times. */
TD_API td_status td_access_feed_interleaved(td_access_detector *detector, const void *frames,
                                            size_t count, td_encoding encoding);

/* Ends a channel's stream, and the tones that still sound. The channel then hears what follows
 * afresh. Its clock runs on. */
TD_API td_status td_access_flush(td_access_detector *detector, uint32_t channel);

/* Makes a channel as new: its clock is 0, and no event is reported. */
TD_API td_status td_access_reset(td_access_detector *detector, uint32_t channel);

/* The channel's clock: samples fed so far. 0 if there is no such channel. */
TD_API uint64_t td_access_time(const td_access_detector *detector, uint32_t channel);

/* The CTCSS tones in Hz, rising, from index 0; 0 past the last. */
TD_API float td_ctcss_tone(size_t index);

#endif
