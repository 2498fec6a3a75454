/* The detector hears keys in any number of channels.
 *
 * Each channel is a stream with its own sample clock. Its events depend on its own samples alone:
 * not on how they were cut into calls, on the other channels, or on the kernel. An event is handed
 * over during the call that feeds its `time`, so none is ever queued or dropped. Within one call a
 * channel's events come in order, but those of different channels need not: to merge them, sort
 * each call's events by `time`, then `channel`. */
#ifndef TONEDIAL_DETECTOR_H
#define TONEDIAL_DETECTOR_H

#include <tonedial/event.h>
#include <tonedial/profile.h>

typedef struct td_detector td_detector;

typedef struct td_detector_config {
    uint32_t size;
    uint32_t channels;          /* 1 to TD_MAX_CHANNELS; default 1 */
    uint32_t sample_rate_hz;    /* TD_MIN_RATE_HZ to TD_MAX_RATE_HZ; default 8000 */
    uint32_t near_misses;       /* 1: report them too, which is slower but changes no key */
    const td_profile *profile;  /* copied; NULL for the default */
    const char *kernel;         /* one of td_kernel_name; NULL for the fastest */
    td_event_handler *on_event; /* required */
    void *context;              /* for on_event */
} td_detector_config;

TD_API void td_detector_config_init(td_detector_config *config, size_t size);

TD_API td_status td_detector_create(td_detector **detector, const td_detector_config *config,
                                    td_error *error);
TD_API void td_detector_destroy(td_detector *detector); /* NULL is allowed */

/* The same in the caller's memory: see base.h. */
TD_API size_t td_detector_size(const td_detector_config *config);
TD_API td_status td_detector_init(td_detector **detector, void *memory, size_t bytes,
                                  const td_detector_config *config, td_error *error);

/* Feeds one channel. NULL samples stand for silence, as when a source sends no packets. */
TD_API td_status td_detector_feed(td_detector *detector, uint32_t channel, const void *samples,
                                  size_t count, td_encoding encoding);

/* Feeds all channels: from frames of one sample a channel, or from one buffer a channel. */
TD_API td_status td_detector_feed_interleaved(td_detector *detector, const void *frames,
                                              size_t count, td_encoding encoding);
TD_API td_status td_detector_feed_planar(td_detector *detector, const void *const *channels,
                                         size_t count, td_encoding encoding);

#define TD_ALL_CHANNELS UINT32_MAX

/* Ends a channel's stream, or those of TD_ALL_CHANNELS, and reports a key that is still sounding.
 * The channel then hears what follows afresh. Its clock runs on. */
TD_API td_status td_detector_flush(td_detector *detector, uint32_t channel);

/* Makes a channel, or TD_ALL_CHANNELS, as new: its clock is 0, and no event is reported. */
TD_API td_status td_detector_reset(td_detector *detector, uint32_t channel);

/* The channel's clock: samples fed so far. 0 if there is no such channel. */
TD_API uint64_t td_detector_time(const td_detector *detector, uint32_t channel);

/* Every key that starts before this time has had its TD_KEY_DOWN. It trails the clock by the
 * longest that a key can take to be confirmed, and never goes back. Run a collector's timers by it,
 * so that a key which starts just before a deadline still counts. */
TD_API uint64_t td_detector_settled(const td_detector *detector, uint32_t channel);

/* A hint for thousands of channels that are fed in no fixed order: starts to bring a channel's
 * state into the cache. Call it a few feeds before the channel's own. Once it has been called, the
 * detector no longer guesses that channels come in order. It changes no event. */
TD_API void td_detector_prefetch(td_detector *detector, uint32_t channel);

/* The memory that the detector holds, and the name of its kernel. */
TD_API size_t td_detector_bytes(const td_detector *detector);
TD_API const char *td_detector_kernel(const td_detector *detector);

/* The kernels that this CPU can run, fastest first, from index 0; NULL past the last. */
TD_API const char *td_kernel_name(size_t index);

#endif
