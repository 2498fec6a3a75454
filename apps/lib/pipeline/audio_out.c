#include "apps/lib/pipeline/audio_out.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <tonedial/muter.h>

#include "apps/lib/base/report.h"

struct audio_out {
    td_muter *muter;
    pipeline_muting settings;
    void *context;
    size_t channels, frame_bytes, delay;
    size_t held;     /* frames of audio in the muter that are yet to be sent */
    uint64_t ahead;  /* of the detector's clock, by the silence that has pushed audio out */
    uint8_t *frames; /* room for as many as the delay */
};

pipeline_muting pipeline_muting_defaults(const td_profile *profile)
{
    const float to_be_sure_ms = 30; /* beyond the shortest key: see td_muter_config */
    td_muter_config muter;
    td_muter_config_init(&muter, sizeof muter);
    return (pipeline_muting){
        .delay_ms = MAX(muter.delay_ms, (float)(int)profile->min_tone_ms + to_be_sure_ms),
        .margin_ms = muter.margin_ms,
        .echo_ms = muter.echo_ms};
}

audio_out *audio_out_create(const pipeline_muting *settings, uint32_t rate_hz, uint32_t channels,
                            void *context, td_error *error)
{
    td_muter_config muting;
    td_muter_config_init(&muting, sizeof muting);
    muting.channels = channels;
    muting.sample_rate_hz = rate_hz;
    muting.encoding = settings->encoding;
    muting.delay_ms = settings->delay_ms;
    muting.margin_ms = settings->margin_ms;
    muting.echo_ms = settings->echo_ms;
    muting.hold_ms = settings->hold_ms;
    td_muter *muter;
    if (td_muter_create(&muter, &muting, error) != TD_OK)
        return NULL;
    audio_out *self = must(malloc(sizeof *self));
    *self = (audio_out){.muter = muter,
                        *settings,
                        context,
                        channels,
                        channels * td_encoding_bytes(settings->encoding),
                        td_muter_delay(muter)};
    self->frames = must(calloc(self->delay, self->frame_bytes));
    return self;
}

void audio_out_destroy(audio_out *self)
{
    if (!self)
        return;
    td_muter_destroy(self->muter);
    free(self->frames);
    free(self);
}

size_t audio_out_delay(const audio_out *self)
{
    return self ? self->delay : 0;
}

size_t audio_out_room(const audio_out *self)
{
    return self ? self->delay : SIZE_MAX;
}

void audio_out_key(audio_out *self, const td_event *key)
{
    if (!self || self->settings.passes_keys)
        return;
    td_event shifted = *key;
    shifted.start += self->ahead;
    shifted.time += self->ahead;
    td_muter_event(self->muter, &shifted);
}

void audio_out_number_ended(audio_out *self, uint32_t channel, uint64_t time)
{
    if (self)
        td_muter_release(self->muter, channel, time + self->ahead);
}

static void send(const audio_out *self, const void *frames, size_t count)
{
    self->settings.on_audio(self->context, frames, count);
}

void audio_out_play(audio_out *self, const void *frames, size_t count, td_encoding encoding)
{
    if (!self)
        return;
    if (encoding == self->settings.encoding)
        memcpy(self->frames, frames, count * self->frame_bytes);
    else
        td_convert(self->frames, self->settings.encoding, frames, encoding, count * self->channels);
    td_muter_process_interleaved(self->muter, self->frames, count);
    send(self, self->frames, count);
    self->held = self->delay;
}

/* Puts silence through the muter. Returns how many of the frames that came out were sent. */
static size_t push_out(audio_out *self, size_t count)
{
    const size_t width = td_encoding_bytes(self->settings.encoding), held = self->held;
    uint8_t silence[sizeof(float)];
    td_convert(silence, self->settings.encoding, &(float){0}, TD_F32, 1);
    for (size_t piece; (piece = MIN(count, self->delay)); count -= piece) {
        memset(self->frames, silence[width - 1], piece * self->frame_bytes);
        td_muter_process_interleaved(self->muter, self->frames, piece);
        if (self->held)
            send(self, self->frames, MIN(piece, self->held));
        self->held -= MIN(piece, self->held);
    }
    return held - self->held;
}

void audio_out_pause(audio_out *self, size_t heard, uint64_t unheard)
{
    if (!self || (!heard && !unheard))
        return;
    const size_t sent = push_out(self, heard);
    if (!self->held)
        send(self, NULL, (size_t)(heard - sent + unheard));
}

void audio_out_drain(audio_out *self)
{
    if (!self || !self->held)
        return;
    self->ahead += push_out(self, self->held);
    send(self, NULL, 0);
}

void audio_out_flush(audio_out *self)
{
    if (!self)
        return;
    td_muter_flush_interleaved(self->muter, self->frames);
    if (self->held)
        send(self, self->frames, self->held);
    self->held = 0;
    send(self, NULL, 0);
}
