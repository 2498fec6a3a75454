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

typedef struct chain_configs {
    td_plan_config plan;
    td_generator_config generator;
    td_detector_config detector;
    td_collector_config collector;
    td_muter_config muter;
} chain_configs;

/* Keys last 120 ms of every 200. The collector still lacks its plan. */
static inline chain_configs chain_configure(chain *self, uint32_t rate_hz, float pause_ms)
{
    chain_configs all;
    td_plan_config_init(&all.plan, sizeof all.plan);
    td_generator_config_init(&all.generator, sizeof all.generator);
    td_detector_config_init(&all.detector, sizeof all.detector);
    td_collector_config_init(&all.collector, sizeof all.collector);
    td_muter_config_init(&all.muter, sizeof all.muter);
    all.generator.sample_rate_hz = all.detector.sample_rate_hz = rate_hz;
    all.collector.sample_rate_hz = all.muter.sample_rate_hz = rate_hz;
    all.plan.home = "OE6";
    all.generator.queue_keys = 2000;
    all.generator.on_ms = 120;
    all.generator.off_ms = 80;
    all.generator.pause_ms = pause_ms;
    all.detector.near_misses = 1;
    all.detector.on_event = chain_on_event;
    all.collector.on_decision = chain_on_decision;
    all.detector.context = all.collector.context = self;
    return all;
}

/* Whatever the status, end with chain_close. */
static inline td_status chain_open(chain *self, uint32_t rate_hz, float pause_ms, td_error *error)
{
    chain_configs all = chain_configure(self, rate_hz, pause_ms);
    *self = (chain){0};
    td_status status = td_plan_builtin(&self->plan, "hamnet-oe-2010", &all.plan, error);
    all.collector.plan = self->plan;
    status = status ? status : td_generator_create(&self->generator, &all.generator, error);
    status = status ? status : td_detector_create(&self->detector, &all.detector, error);
    status = status ? status : td_collector_create(&self->collector, &all.collector, error);
    return status ? status : td_muter_create(&self->muter, &all.muter, error);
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
