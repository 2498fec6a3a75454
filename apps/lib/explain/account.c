#include "apps/lib/explain/account.h"

#include <liquid/liquid.h>
#include <math.h>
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

static void add_decision(void *context, const td_decision *decision)
{
    account *story = context;
    channel_account *own = &story->channels[decision->channel];
    release_decision(story, decision->channel);
    own->held = *decision;
    if (decision->time <= own->down_from)
        release_decision(story, decision->channel);
}

static bool open_collector(account *story, uint32_t channel, td_error *error)
{
    td_collector_config config;
    td_collector_config_init(&config, sizeof config);
    config.channel = channel;
    config.sample_rate_hz = story->rate_hz;
    config.plan = story->plan;
    config.on_decision = add_decision;
    config.context = story;
    return td_collector_create(&story->channels[channel].collector, &config, error) == TD_OK;
}

/* Not msresamp, which leaks in liquid-dsp 1.5. The delay is 10 samples at the lower rate. The
 * design is slow, so further channels get copies. */
static resamp_rrrf make_resampler(uint32_t rate_hz)
{
    const float ratio = (float)SPECTRUM_RATE_HZ / rate_hz, band = fminf(ratio, 1);
    return must(resamp_rrrf_create(ratio, ceilf(10 / band), 0.49f * band, 70, ceilf(256 * band)));
}

bool account_open(account *story, td_error *error)
{
    story->channels = must(calloc(story->channel_count, sizeof *story->channels));
    bool opened = true;
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        channel_account *own = &story->channels[channel];
        own->apart_from = own->down_from = TD_NEVER;
        survey_start(&own->seen, story->rate_hz);
        if (story->rate_hz != SPECTRUM_RATE_HZ)
            own->resampler = channel ? must(resamp_rrrf_copy(story->channels[0].resampler))
                                     : make_resampler(story->rate_hz);
        if (story->for_page && channel < PAGE_CHANNELS) {
            own->picture = spectrogram_create(story->channel_count > 2 ? MAX_TILES / 4 : MAX_TILES);
            own->entries = must(calloc((size_t)ENTRY_KINDS * PAGE_ENTRIES, sizeof *own->entries));
        }
        opened = opened && (!story->plan || open_collector(story, channel, error));
    }
    return opened;
}

void account_close(account *story)
{
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        channel_account *own = &story->channels[channel];
        survey_stop(&own->seen);
        td_collector_destroy(own->collector);
        if (own->resampler)
            resamp_rrrf_destroy(own->resampler);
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

void account_add_event(account *story, const td_event *event)
{
    channel_account *own = &story->channels[event->channel];
    if (own->picture)
        spectrogram_claim(own->picture, (double)event->start / story->rate_hz,
                          (double)(event->start + event->length) / story->rate_hz, is_stray(event));
    if (event->type == TD_KEY_UP || event->type == TD_NEAR_MISS) {
        const entry_kind kind = event->type == TD_KEY_UP ? ENTRY_KEY : ENTRY_NEAR_MISS;
        survey_add_event(&own->seen, event);
        add_entry(story, event->channel, (entry){kind, .event = *event}, event->time);
    }
    if (event->type == TD_KEY_DOWN)
        own->down_from = event->start;
    if (event->type == TD_KEY_UP) {
        own->down_from = TD_NEVER;
        release_decision(story, event->channel);
    }
    if (own->collector)
        td_collector_event(own->collector, event);
}

static void analyse(channel_account *own, float *samples, size_t count)
{
    survey_add_samples(&own->seen, samples, count);
    /* liquid-dsp asks for twice the room that the ratio gives. */
    float resampled[2 * ACCOUNT_PIECE * SPECTRUM_RATE_HZ / TD_MIN_RATE_HZ + 1];
    unsigned length = count;
    if (own->resampler) {
        resamp_rrrf_execute_block(own->resampler, samples, count, resampled, &length);
        samples = resampled;
    }
    spectrum_feed(own->seen.hum.analyser, samples, length);
    if (own->picture)
        spectrum_feed(own->picture->analyser, samples, length);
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

void account_advance(account *story, uint64_t settled)
{
    for (uint32_t channel = 0; channel < story->channel_count; channel++) {
        const channel_account *own = &story->channels[channel];
        if (own->collector && settled != TD_NEVER)
            td_collector_advance(own->collector, settled);
        else if (own->collector)
            td_collector_flush(own->collector);
        if (own->picture && settled == TD_NEVER)
            spectrogram_finish(own->picture);
    }
}
