/* From media to keys: the detector, and the merging of its keys with the signalled ones. */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "apps/lib/base/list.h"
#include "apps/lib/pipeline/stages.h"

/* Sorting must keep a channel's own order where times are equal. */
struct queued_key {
    td_event event;
    size_t order;
};

static void take_merged(void *context, const td_event *key, bool signalled)
{
    decide_on_key(context, key, signalled);
}

static void take_twin(void *context, const td_event *key, bool signalled)
{
    emit(context, (pipeline_event){.type = PIPELINE_TWIN, key, signalled});
}

static void take_tone(void *context, const td_event *heard)
{
    pipeline *self = context;
    td_event key = *heard;
    key.start += self->skipped;
    key.time += self->skipped;
    if (key.type != TD_KEY_DOWN && key.type != TD_KEY_UP) {
        emit(self, (pipeline_event){.type = PIPELINE_KEY, &key});
        return;
    }
    /* A timer that ran out before this key ends the muting of its own number, not of this key's. */
    if (key.type == TD_KEY_DOWN)
        decide_by(self, key.channel, key.start);
    audio_out_key(self->out, heard);
    if (key.key == '#' && !self->collectors)
        audio_out_number_ended(self->out, key.channel, heard->time);
    self->tone_down = key.type == TD_KEY_DOWN;
    if (self->config.channels == 1)
        key_merge_take(&self->merge, &key, false);
    else
        decide_on_key(self, &key, false);
}

static void enqueue(void *context, const td_event *event)
{
    pipeline *self = context;
    self->queue = list_room(self->queue, self->queued, sizeof *self->queue);
    self->queue[self->queued] = (struct queued_key){*event, self->queued};
    self->queued++;
}

static int by_time_and_channel(const void *left, const void *right)
{
    const struct queued_key *a = left, *b = right;
    if (a->event.time != b->event.time)
        return a->event.time < b->event.time ? -1 : 1;
    if (a->event.channel != b->event.channel)
        return a->event.channel < b->event.channel ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

/* After each call of the detector. */
static void settle(pipeline *self)
{
    if (self->queued > 1)
        qsort(self->queue, self->queued, sizeof *self->queue, by_time_and_channel);
    for (size_t i = 0; i < self->queued; i++)
        take_tone(self, &self->queue[i].event);
    self->queued = 0;
    for (uint32_t channel = 0; self->collectors && channel < self->config.channels; channel++)
        decide_by(self, channel, hearing_settled(self, channel));
}

bool hearing_open(pipeline *self, td_error *error)
{
    const pipeline_config *config = &self->config;
    self->merge = (key_merge){.deliver = take_merged, take_twin, self, config->rate_hz};
    td_detector_config hearing;
    td_detector_config_init(&hearing, sizeof hearing);
    hearing.channels = config->channels;
    hearing.sample_rate_hz = config->rate_hz;
    hearing.near_misses = config->near_misses;
    hearing.profile = config->profile;
    hearing.kernel = config->kernel;
    hearing.on_event = config->channels == 1 ? take_tone : enqueue;
    hearing.context = self;
    return detector_borrow(&self->ear, config->pool, &hearing, error) &&
           (!config->muting.on_audio ||
            (self->out = audio_out_create(&config->muting, config->rate_hz, config->channels,
                                          config->context, error)));
}

void hearing_close(pipeline *self)
{
    detector_return(&self->ear);
    audio_out_destroy(self->out);
    free(self->queue);
}

uint64_t hearing_time(const pipeline *self)
{
    return td_detector_time(self->ear.detector, self->ear.channel) + self->skipped;
}

uint64_t hearing_settled(const pipeline *self, uint32_t channel)
{
    return td_detector_settled(self->ear.detector, self->ear.channel + channel) + self->skipped;
}

void hear_audio(pipeline *self, const void *frames, size_t count, td_encoding encoding)
{
    const uint32_t channels = self->config.channels;
    for (size_t piece; (piece = MIN(count, audio_out_room(self->out))); count -= piece) {
        if (channels == 1)
            td_detector_feed(self->ear.detector, self->ear.channel, frames, piece, encoding);
        else
            td_detector_feed_interleaved(self->ear.detector, frames, piece, encoding);
        settle(self);
        audio_out_play(self->out, frames, piece, encoding);
        if (piece < count)
            frames = (const char *)frames + piece * channels * td_encoding_bytes(encoding);
    }
}

/* After a second of silence the detector is at rest, so it is spared further whole seconds. */
void hear_pause(pipeline *self, uint64_t count)
{
    const uint32_t second = self->config.rate_hz;
    const size_t heard = (size_t)(count < second ? count : second + count % second);
    td_detector_feed(self->ear.detector, self->ear.channel, NULL, heard, TD_S16);
    self->skipped += count - heard;
    settle(self);
    audio_out_pause(self->out, heard, count - heard);
}

void hear_press(pipeline *self, char key, size_t age, float level_dbm0)
{
    const uint64_t now = hearing_time(self), start = now - MIN(now, age);
    td_event *event = &self->signalled;
    *event = (td_event){sizeof *event,   TD_KEY_DOWN,           .key = key,
                        .start = start,  .length = now - start, .time = now,
                        .low_dbm0 = NAN, .high_dbm0 = NAN,      .level_dbm0 = level_dbm0,
                        .low_hz = NAN,   .high_hz = NAN,        .twist_db = NAN,
                        .snr_db = NAN};
    key_merge_take(&self->merge, event, true);
}

void hear_release(pipeline *self, size_t length)
{
    td_event *event = &self->signalled;
    if (event->type != TD_KEY_DOWN)
        return;
    event->type = TD_KEY_UP;
    event->length = length;
    event->time = MAX(hearing_time(self), event->start + length);
    key_merge_take(&self->merge, event, true);
}

void hearing_flush(pipeline *self)
{
    td_detector_flush(self->ear.detector,
                      self->config.channels == 1 ? self->ear.channel : TD_ALL_CHANNELS);
    settle(self);
    hear_release(self, (size_t)(hearing_time(self) - self->signalled.start));
}
