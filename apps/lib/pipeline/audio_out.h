/* The pipeline's audio out: a muter, kept in step with the detector through pauses and stalls.
 * Times are on the detector's clock. Each call but the first does nothing with NULL. */
#ifndef APPS_LIB_PIPELINE_AUDIO_OUT_H
#define APPS_LIB_PIPELINE_AUDIO_OUT_H

#include "apps/lib/pipeline/pipeline.h"

typedef struct audio_out audio_out;

audio_out *audio_out_create(const pipeline_config *config, td_error *error);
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
