/* A collector that is driven by a script, and whose decisions are written down. Its clock is in ms.
 *
 * In a script a key takes 100 ms, and 100 ms of silence follow it. "(2900)" makes that silence so
 * long instead. "<" opens the squelch and ">" closes it. Spaces mean nothing. */
#ifndef TESTS_DIAL_DIALLING_H
#define TESTS_DIAL_DIALLING_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/collector.h>

#include "support/suite.h"

enum { KEY_MS = 100, SURE_MS = 40 };

typedef struct caller {
    td_collector *collector;
    uint64_t now;
    td_decision last;
    char log[2048]; /* as in "invalid/key; local OE6KB/timer" */
} caller;

/* `source` is a built-in plan's name, a digit map in brackets, or a plan without its first line. */
static inline td_status try_plan(td_plan **plan, const char *source, const char *home,
                                 const char *settings, td_error *error)
{
    char text[8192];
    td_plan_config config;
    td_plan_config_init(&config, sizeof config);
    config.home = home;
    config.settings = settings;
    if (strchr(source, '=') || *source == '[') {
        snprintf(text, sizeof text, "tonedial-plan = 1\n%s", source);
        return td_plan_parse(plan, text, strlen(text), &config, error);
    }
    return (strchr(source, '(') ? td_plan_from_map : td_plan_builtin)(plan, source, &config, error);
}

static inline td_plan *open_plan(const char *source, const char *home, const char *settings)
{
    td_plan *plan;
    td_error error;
    const td_status status = try_plan(&plan, source, home, settings, &error);
    ck_assert_msg(status == TD_OK, "%u:%u: %s in %s", error.line, error.column, error.message,
                  source);
    return plan;
}

static inline void write_down(void *context, const td_decision *d)
{
    caller *self = context;
    const size_t used = strlen(self->log);
    const bool routed = d->outcome == TD_ROUTED;
    self->last = *d;
    snprintf(self->log + used, sizeof self->log - used, "%s%s%s%s%s%s/%s", used ? "; " : "",
             routed ? d->kind : td_outcome_name(d->outcome), routed ? " " : "", d->target,
             *d->extension ? "+" : "", d->extension, td_when_name(d->when));
}

static inline void pick_up(caller *self, const td_plan *plan, td_adviser *adviser)
{
    td_collector_config config;
    td_collector_config_init(&config, sizeof config);
    *self = (caller){0};
    config.sample_rate_hz = 1000;
    config.plan = plan;
    config.on_decision = write_down;
    config.context = self;
    config.adviser = adviser;
    ck_assert_int_eq(td_collector_create(&self->collector, &config, NULL), TD_OK);
}

static inline void play(caller *self, const char *script)
{
    for (char *end; *script; script++) {
        if (*script == '(') {
            self->now += strtoull(script + 1, &end, 10) - KEY_MS;
            script = end;
        } else if (*script == '<' || *script == '>') {
            td_collector_squelch(self->collector, *script == '<', self->now);
        } else if (*script != ' ') {
            td_event event = {sizeof event, TD_KEY_DOWN, .key = *script, .start = self->now};
            event.time = event.start + (event.length = SURE_MS);
            td_collector_event(self->collector, &event);
            event.type = TD_KEY_UP;
            event.time = event.start + (event.length = KEY_MS) + SURE_MS;
            td_collector_event(self->collector, &event);
            self->now += 2 * KEY_MS;
        }
    }
}

static inline void hang_up(caller *self)
{
    td_collector_flush(self->collector);
    td_collector_destroy(self->collector);
}

/* The whole of one call. */
static inline caller dial(const td_plan *plan, const char *script)
{
    caller self;
    pick_up(&self, plan, NULL);
    play(&self, script);
    hang_up(&self);
    return self;
}

#endif
