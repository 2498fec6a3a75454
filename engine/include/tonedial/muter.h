/* The muter cuts keys out of any number of channels.
 *
 * It delays the audio, so that a key's first milliseconds are still at hand when the key is
 * confirmed. For each chunk: feed it to a detector, pass that detector's events to td_muter_event,
 * then give the same chunk to td_muter_process. The muter's clock must count the same samples as
 * the events'.
 *
 * Samples that are not muted come out bit for bit. An event takes effect at its `time`, so the
 * result is the same for all chunks of up to a second. A longer chunk with very many keys may have
 * the gaps between them muted too. */
#ifndef TONEDIAL_MUTER_H
#define TONEDIAL_MUTER_H

#include <tonedial/event.h>

typedef struct td_muter td_muter;

typedef struct td_muter_config {
    uint32_t size;
    uint32_t channels;       /* 1 to TD_MAX_CHANNELS; default 1 */
    uint32_t sample_rate_hz; /* TD_MIN_RATE_HZ to TD_MAX_RATE_HZ; default 8000 */
    td_encoding encoding;    /* default TD_S16 */
    /* 1 to 1000; default 60. A clean key needs 30 more than the profile's min_tone_ms. */
    float delay_ms;
    float margin_ms; /* muted before and after each key, up to 1000; default 8 */
    /* To mute on to the end of the number: how long to stay muted after a key, up to 600,000;
     * default 0. td_muter_release and td_muter_flush end it. */
    float hold_ms;
    /* Muted after a key that is not clean, as a room or a codec may ring on: all of it at an SNR of
     * 25 dB or less, and none from 35 dB. Up to 1000; default 200. */
    float echo_ms;
} td_muter_config;

TD_API void td_muter_config_init(td_muter_config *config, size_t size);

TD_API td_status td_muter_create(td_muter **muter, const td_muter_config *config, td_error *error);
TD_API void td_muter_destroy(td_muter *muter); /* NULL is allowed */

/* The same in the caller's memory: see base.h. */
TD_API size_t td_muter_size(const td_muter_config *config);
TD_API td_status td_muter_init(td_muter **muter, void *memory, size_t bytes,
                               const td_muter_config *config, td_error *error);

/* The delay, in samples. A stream's output starts with that much silence. */
TD_API size_t td_muter_delay(const td_muter *muter);

/* Takes TD_KEY_DOWN and TD_KEY_UP, for the event's channel, and ignores other types. It reads
 * start, length, time and snr_db, which is INFINITY for a key that leaves no echo. */
TD_API td_status td_muter_event(td_muter *muter, const td_event *event);

/* Says that the number was found complete at `time`: no hold follows the last key given so far. */
TD_API td_status td_muter_release(td_muter *muter, uint32_t channel, uint64_t time);

/* Replaces samples by the delayed and muted ones: of one channel, or frames of all channels. */
TD_API td_status td_muter_process(td_muter *muter, uint32_t channel, void *samples, size_t count);
TD_API td_status td_muter_process_interleaved(td_muter *muter, void *frames, size_t count);

/* Ends a stream, after the detector's flush: writes the td_muter_delay samples, or frames, that are
 * still held. What follows is a new stream. Its clock runs on, as the detector's does. */
TD_API td_status td_muter_flush(td_muter *muter, uint32_t channel, void *samples);
TD_API td_status td_muter_flush_interleaved(td_muter *muter, void *frames);

/* Makes a channel as new: its clock is 0, and the samples that it held are dropped. */
TD_API td_status td_muter_reset(td_muter *muter, uint32_t channel);

#endif
