#include "apps/lib/explain/account.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

static void add_entry(account *story, uint32_t channel, entry item, uint64_t time)
{
    channel_account *own = &story->channels[channel];
    if (story->out && (story->json || time > own->apart_from || !channel))
        print_entry(story, channel, &item);
    if (own->counts[item.kind]++ >= PAGE_ENTRIES || !own->picture)
        return;
    if (item.decision)
        item.decision =
            memcpy(must(malloc(sizeof(td_decision))), item.decision, sizeof(td_decision));
    own->entries[own->entry_count++] = item;
}

static void release_decision(account *story, uint32_t channel)
{
    td_decision *held = &story->channels[channel].held;
    if (held->size)
        add_entry(story, channel, (entry){ENTRY_DECISION, .decision = held}, held->time);
    held->size = 0;
}

static void add_decision(account *story, const td_decision *decision)
{
    channel_account *own = &story->channels[decision->channel];
    release_decision(story, decision->channel);
    own->held = *decision;
    if (decision->time <= own->down_from)
        release_decision(story, decision->channel);
}

static void add_tones(account *story, entry item)
{
    const td_event *event = &item.event;
    channel_account *own = &story->channels[event->channel];
    if (own->picture)
        spectrogram_claim(own->picture, (double)event->start / story->rate_hz,
                          (double)(event->start + event->length) / story->rate_hz, is_stray(event));
    if (event->type == TD_KEY_DOWN)
        return;
    survey_add_event(&own->seen, event);
    add_entry(story, event->channel, item, event->time);
}

static void add_near_miss(void *story, const td_event *miss, cause why)
{
    add_tones(story, (entry){ENTRY_NEAR_MISS, *miss, .why = miss->rule ? CAUSE_NONE : why});
}

void account_open(account *story)
{
    story->channels = must(calloc(story->channel_count, sizeof *story->channels));
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        channel_account *own = &story->channels[channel];
        own->apart_from = own->down_from = TD_NEVER;
        survey_start(&own->seen, story->rate_hz, &story->origin);
        own->check = (review){.seen = &own->seen,
                              .profile = &story->profile,
                              .channel = channel,
                              .on_near_miss = add_near_miss,
                              .context = story};
        review_start(&own->check);
        own->band = narrowband_start(story->rate_hz, channel ? &story->channels[0].band : NULL);
        if (story->for_page && channel < PAGE_CHANNELS) {
            own->picture = spectrogram_create(story->channel_count > 2 ? MAX_TILES / 4 : MAX_TILES);
            own->entries = must(calloc((size_t)ENTRY_KINDS * PAGE_ENTRIES, sizeof *own->entries));
        }
    }
}

void account_close(account *story)
{
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        channel_account *own = &story->channels[channel];
        survey_stop(&own->seen);
        review_stop(&own->check);
        narrowband_stop(&own->band);
        if (own->picture)
            spectrogram_destroy(own->picture);
        for (size_t i = 0; i < own->entry_count; i++)
            free(own->entries[i].decision);
        free(own->entries);
    }
    free(story->channels);
}

bool account_is_copy(const account *story, uint32_t channel)
{
    return channel && story->channels[channel].apart_from == TD_NEVER;
}

static void add_key(account *story, const td_event *event)
{
    channel_account *own = &story->channels[event->channel];
    review_add_event(&own->check, event);
    if (event->type != TD_NEAR_MISS)
        add_tones(story, (entry){ENTRY_KEY, .event = *event, .came_as = story->came_as});
    if (event->type == TD_KEY_DOWN)
        own->down_from = event->start;
    if (event->type == TD_KEY_UP) {
        own->down_from = TD_NEVER;
        release_decision(story, event->channel);
    }
}

void account_add_event(account *story, const pipeline_event *event)
{
    if (event->type == PIPELINE_KEY)
        add_key(story, event->key);
    else if (event->type == PIPELINE_DECISION)
        add_decision(story, &event->call->decision);
}

static void analyse(channel_account *own, const float *samples, size_t count)
{
    review_advance(&own->check, own->seen.samples);
    survey_add_samples(&own->seen, samples, count);
    float narrow[NARROWBAND_ROOM];
    const size_t length = narrowband_convert(&own->band, narrow, samples, count);
    spectrum_feed(own->seen.hum.analyser, narrow, length);
    td_access_feed(own->seen.access.detector, 0, narrow, length, TD_F32);
    bursts_feed(own->check.finder, narrow, length);
    if (own->picture)
        spectrum_feed(own->picture->analyser, narrow, length);
}

void account_add_audio(account *story, const char *frames, size_t count, td_encoding encoding)
{
    const size_t bytes = td_encoding_bytes(encoding), stride = bytes * story->channel_count;
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        channel_account *own = &story->channels[channel];
        float stored[ACCOUNT_PIECE], samples[ACCOUNT_PIECE]; /* no encoding is wider */
        for (size_t n = 0; n < count; n++) {
            const char *first = frames + n * stride, *sample = first + channel * bytes;
            memcpy((char *)stored + n * bytes, sample, bytes);
            if (account_is_copy(story, channel) && memcmp(sample, first, bytes) != 0) {
                own->apart_from = own->seen.samples + n;
                print_parting(story, channel);
            }
        }
        td_convert(samples, TD_F32, stored, encoding, count);
        analyse(own, samples, count);
    }
}

void account_finish(account *story)
{
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        channel_account *own = &story->channels[channel];
        review_finish(&own->check);
        td_access_flush(own->seen.access.detector, 0);
        if (own->picture)
            spectrogram_finish(own->picture);
    }
}
