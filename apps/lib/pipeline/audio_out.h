/* The pipeline's audio out: a muter, kept in step with the detector through pauses and stalls.
 * Times are on the detector's clock. Each call on a NULL audio_out does nothing. */
#ifndef APPS_LIB_PIPELINE_AUDIO_OUT_H
#define APPS_LIB_PIPELINE_AUDIO_OUT_H

#include <tonedial/event.h>
#include <tonedial/profile.h>

/* Audio out, with the keys cut out. The times are those of td_muter_config. */
typedef struct pipeline_muting {
    td_encoding encoding;
    float delay_ms, margin_ms, echo_ms;
    float hold_ms;    /* ended by the plan's decision, or without a plan by # */
    bool passes_keys; /* nothing is cut out after all */
    /* The output starts with pipeline_delay frames of silence. NULL `frames` end the over: `count`
     * frames then pass in which there is nothing to send. */
    void (*on_audio)(void *context, const void *frames, size_t count);
} pipeline_muting;

/* The muter's defaults, with a delay in which a clean key of that profile is sure. */
pipeline_muting pipeline_muting_defaults(const td_profile *profile);

typedef struct audio_out audio_out;

audio_out *audio_out_create(const pipeline_muting *settings, uint32_t rate_hz, uint32_t channels,
                            void *context, td_error *error);
void audio_out_destroy(audio_out *self);

size_t audio_out_delay(const audio_out *self);
size_t audio_out_room(const audio_out *self); /* the most frames that it takes at once */

/* The detector's keys, and the ends of numbers, for the audio that is given next. */
void audio_out_key(audio_out *self, const td_event *key);
void audio_out_number_ended(audio_out *self, uint32_t channel, uint64_t time);

void audio_out_play(audio_out *self, const void *frames, size_t count, td_encoding encoding);

/* `heard` frames of silence that the detector has had, and `unheard` more that it has not. */
void audio_out_pause(audio_out *self, size_t heard, uint64_t unheard);

/* Each sends what is held, and ends the over. After a drain, a key that was down stays muted. */
void audio_out_drain(audio_out *self);
void audio_out_flush(audio_out *self);

#endif
