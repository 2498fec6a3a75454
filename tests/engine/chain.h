/* One channel through all of the engine: generator, detector, collector and muter. */
#ifndef TESTS_ENGINE_CHAIN_H
#define TESTS_ENGINE_CHAIN_H

#include <tonedial/tonedial.h>

#include "support/suite.h"

enum { MOST_EVENTS = 32 };

typedef struct chain {
    td_plan *plan;
    td_generator *generator;
    td_detector *detector;
    td_collector *collector;
    td_muter *muter;
    size_t event_count, decision_count;
    td_event events[MOST_EVENTS];
    td_decision decision; /* the last */
} chain;

static inline void chain_on_event(void *context, const td_event *event)
{
    chain *self = context;
    self->events[self->event_count++ % MOST_EVENTS] = *event;
    td_collector_event(self->collector, event);
    td_muter_event(self->muter, event);
}

static inline void chain_on_decision(void *context, const td_decision *decision)
{
    chain *self = context;
    self->decision = *decision;
    self->decision_count++;
}

/* Keys last 120 ms of every 200. Whatever the status, end with chain_close. */
static inline td_status chain_open(chain *self, uint32_t rate_hz, float pause_ms, td_error *error)
{
    td_plan_config plan;
    td_generator_config generator;
    td_detector_config detector;
    td_collector_config collector;
    td_muter_config muter;
    td_plan_config_init(&plan, sizeof plan);
    td_generator_config_init(&generator, sizeof generator);
    td_detector_config_init(&detector, sizeof detector);
    td_collector_config_init(&collector, sizeof collector);
    td_muter_config_init(&muter, sizeof muter);
    generator.sample_rate_hz = detector.sample_rate_hz = rate_hz;
    collector.sample_rate_hz = muter.sample_rate_hz = rate_hz;
    plan.home = "OE6";
    generator.queue_keys = 2000;
    generator.on_ms = 120;
    generator.off_ms = 80;
    generator.pause_ms = pause_ms;
    detector.near_misses = 1;
    detector.on_event = chain_on_event;
    collector.on_decision = chain_on_decision;
    detector.context = collector.context = self;

    *self = (chain){0};
    td_status status = td_plan_builtin(&self->plan, "hamnet-oe-2010", &plan, error);
    collector.plan = self->plan;
    status = status ? status : td_generator_create(&self->generator, &generator, error);
    status = status ? status : td_detector_create(&self->detector, &detector, error);
    status = status ? status : td_collector_create(&self->collector, &collector, error);
    return status ? status : td_muter_create(&self->muter, &muter, error);
}

/* Hears the samples, and mutes them in place. */
static inline void chain_hear(chain *self, int16_t *samples, size_t count)
{
    td_detector_feed(self->detector, 0, samples, count, TD_S16);
    td_collector_advance(self->collector, td_detector_settled(self->detector, 0));
    td_muter_process(self->muter, 0, samples, count);
}

static inline void chain_close(chain *self)
{
    td_muter_destroy(self->muter);
    td_collector_destroy(self->collector);
    td_detector_destroy(self->detector);
    td_generator_destroy(self->generator);
    td_plan_destroy(self->plan);
}

#endif
