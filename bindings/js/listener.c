/* A detector, with a collector for each channel or with a muter if those are asked for. */
#include <math.h>
#include <stdlib.h>

#include "host.h"

enum {
    CONFIRMATION_MS = 30, /* a clean key is confirmed this long after the profile's shortest tone */
    REASON_BYTES = 160,
};

typedef struct listener {
    td_detector *detector;
    td_collector **collectors; /* NULL without a plan */
    td_muter *muter;           /* may be NULL */
    uint32_t channels, rate_hz;
    float min_tone_ms;
} listener;

static void on_event(void *context, const td_event *event)
{
    listener *self = context;
    host_key(event->type, event->key, event->channel, (double)event->start, (double)event->length,
             (double)event->time, event->low_hz, event->high_hz, event->level_dbm0, event->twist_db,
             event->snr_db);
    if (event->type == TD_NEAR_MISS) {
        char reason[REASON_BYTES];
        td_event_reason(event, reason, sizeof reason);
        host_refusal(td_rule_name(event->rule), reason, event->measured, event->limit,
                     td_rule_unit(event->rule));
        return;
    }
    if (self->collectors)
        td_collector_event(self->collectors[event->channel], event);
    if (self->muter)
        td_muter_event(self->muter, event);
    if (self->muter && event->key == '#')
        td_muter_release(self->muter, event->channel, event->time);
}

FOR_HOST(void, listener_destroy, listener *self)
{
    for (uint32_t i = 0; self->collectors && i < self->channels; i++)
        td_collector_destroy(self->collectors[i]);
    free(self->collectors);
    td_muter_destroy(self->muter);
    td_detector_destroy(self->detector);
    free(self);
}

FOR_HOST(listener *, listener_create, uint32_t rate_hz, uint32_t channels, const char *limits,
         bool near_misses)
{
    td_error error;
    td_profile profile;
    td_profile_init(&profile, sizeof profile);
    if (!host_check(td_profile_parse(&profile, limits, &error), &error))
        return NULL;
    listener *self = malloc(sizeof *self);
    if (!self) {
        host_check(TD_ERR_MEMORY, NULL);
        return NULL;
    }
    *self =
        (listener){.channels = channels, .rate_hz = rate_hz, .min_tone_ms = profile.min_tone_ms};
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.channels = channels;
    config.sample_rate_hz = rate_hz;
    config.near_misses = near_misses;
    config.profile = &profile;
    config.on_event = on_event;
    config.context = self;
    if (host_check(td_detector_create(&self->detector, &config, &error), &error))
        return self;
    free(self);
    return NULL;
}

FOR_HOST(void, listener_add_plan, listener *self, const td_plan *plan)
{
    td_error error;
    td_collector_config config;
    td_collector_config_init(&config, sizeof config);
    config.sample_rate_hz = self->rate_hz;
    config.plan = plan;
    config.on_decision = host_take_decision;
    self->collectors = calloc(self->channels, sizeof(td_collector *));
    bool made = host_check(self->collectors ? TD_OK : TD_ERR_MEMORY, NULL);
    for (; made && config.channel < self->channels; config.channel++)
        made = host_check(td_collector_create(&self->collectors[config.channel], &config, &error),
                          &error);
}

/* Returns the delay in frames. A `delay_ms` of NaN is the least that the profile needs. */
FOR_HOST(size_t, listener_add_muter, listener *self, td_encoding encoding, float delay_ms,
         float margin_ms, float hold_ms, float echo_ms)
{
    td_error error;
    td_muter_config config;
    td_muter_config_init(&config, sizeof config);
    config.channels = self->channels;
    config.sample_rate_hz = self->rate_hz;
    config.encoding = encoding;
    config.delay_ms =
        isnan(delay_ms) ? fmaxf(config.delay_ms, self->min_tone_ms + CONFIRMATION_MS) : delay_ms;
    config.margin_ms = margin_ms;
    config.hold_ms = hold_ms;
    config.echo_ms = echo_ms;
    return host_check(td_muter_create(&self->muter, &config, &error), &error)
               ? td_muter_delay(self->muter)
               : 0;
}

typedef struct span {
    uint32_t first, end;
} span;

/* The collectors of one channel, or of TD_ALL_CHANNELS. */
static span collectors_of(const listener *self, uint32_t which)
{
    if (!self->collectors)
        return (span){0, 0};
    return which == TD_ALL_CHANNELS ? (span){0, self->channels} : (span){which, which + 1};
}

/* Feeds one channel, or frames of TD_ALL_CHANNELS. A muter changes the frames in place. */
FOR_HOST(void, listener_feed, listener *self, uint32_t which, void *samples, size_t count,
         td_encoding encoding)
{
    host_check(which == TD_ALL_CHANNELS
                   ? td_detector_feed_interleaved(self->detector, samples, count, encoding)
                   : td_detector_feed(self->detector, which, samples, count, encoding),
               NULL);
    if (self->muter)
        host_check(td_muter_process_interleaved(self->muter, samples, count), NULL);
    const span meant = collectors_of(self, which);
    for (uint32_t i = meant.first; i < meant.end; i++)
        td_collector_advance(self->collectors[i], td_detector_settled(self->detector, i));
}

/* `held` gets the frames that a muter still holds. */
FOR_HOST(void, listener_flush, listener *self, uint32_t which, void *held)
{
    host_check(td_detector_flush(self->detector, which), NULL);
    if (self->muter)
        host_check(td_muter_flush_interleaved(self->muter, held), NULL);
    const span meant = collectors_of(self, which);
    for (uint32_t i = meant.first; i < meant.end; i++)
        td_collector_flush(self->collectors[i]);
}

FOR_HOST(void, listener_dialled, const listener *self, uint32_t channel)
{
    const td_collector *collector = self->collectors[channel];
    host_text(td_collector_phase(collector) == TD_PHASE_DIALLING ? td_collector_keys(collector)
                                                                 : "");
}
