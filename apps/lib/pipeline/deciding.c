/* From keys to calls: the collectors, the refusal of what is in doubt, and the router. */
#include <stdlib.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/pipeline/stages.h"

static void end_muting(pipeline *self, uint32_t channel, uint64_t time)
{
    audio_out_number_ended(self->out, channel, time - MIN(time, self->skipped));
}

static void route(pipeline *self, const td_decision *decision, doubt_cause doubted)
{
    const router *exchange = self->config.router;
    routed_call call = {.decision = *decision};
    self->routed = decision->outcome == TD_ROUTED && !doubted;
    if (doubted) {
        self->mode_is_wrong = true;
        doubt_refuse(&call.decision, doubted);
    } else if (exchange) {
        router_route(exchange, decision, &call);
    }
    emit(self, (pipeline_event){.type = PIPELINE_DECISION, .call = &call, .dialled = decision});
    td_error error;
    if (exchange && exchange->dir && !directory_check(exchange->dir, &error))
        emit(self, (pipeline_event){.type = PIPELINE_FAULT, .message = error.message});
}

/* After each call of a collector, as its handler may not drive it. */
static void keep_mode(pipeline *self)
{
    if (self->mode_is_wrong)
        td_collector_set_mode(self->collectors[0], self->mode);
    self->mode_is_wrong = false;
}

static void note_mode(pipeline *self, const td_collector *collector)
{
    if (!self->catch_up.has_decision)
        self->mode = td_collector_mode(collector);
}

static void give_out_deferred(pipeline *self)
{
    if (self->catch_up.has_decision)
        route(self, self->deferred, doubt_about(&self->doubt, self->deferred));
    self->catch_up.has_decision = false;
}

void decide_deferred(pipeline *self)
{
    give_out_deferred(self);
    keep_mode(self);
}

static void take_decision(void *context, const td_decision *decision)
{
    pipeline *self = context;
    end_muting(self, decision->channel, decision->time);
    give_out_deferred(self);
    if (!self->catch_up.until_ms) {
        route(self, decision, doubt_about(&self->doubt, decision));
        return;
    }
    if (!self->deferred)
        self->deferred = must(malloc(sizeof *self->deferred));
    *self->deferred = *decision;
    self->catch_up.has_decision = true;
}

bool deciding_open(pipeline *self, td_error *error)
{
    const pipeline_config *config = &self->config;
    self->doubt.rate_hz = config->rate_hz;
    if (!config->plan)
        return true;
    self->doubt.pause = (uint64_t)td_plan_about(config->plan)->short_ms * config->rate_hz / 1000;
    self->collectors = must(calloc(config->channels, sizeof(td_collector *)));
    td_collector_config dialling;
    td_collector_config_init(&dialling, sizeof dialling);
    dialling.sample_rate_hz = config->rate_hz;
    dialling.plan = config->plan;
    dialling.on_decision = take_decision;
    dialling.context = self;
    dialling.adviser = config->router && config->router->dir ? router_advise : NULL;
    dialling.adviser_context = (void *)config->router;
    for (; dialling.channel < config->channels; dialling.channel++)
        if (td_collector_create(&self->collectors[dialling.channel], &dialling, error) != TD_OK)
            return false;
    return true;
}

void deciding_close(pipeline *self)
{
    for (uint32_t channel = 0; self->collectors && channel < self->config.channels; channel++)
        td_collector_destroy(self->collectors[channel]);
    free(self->collectors);
    free(self->deferred);
}

void decide_by(pipeline *self, uint32_t channel, uint64_t time)
{
    if (!self->collectors)
        return;
    td_collector_advance(self->collectors[channel], time);
    keep_mode(self);
}

/* The keys that end a number for sure, whatever came before them. */
static bool ends_number(const pipeline *self, char key)
{
    const td_plan_info *plan = td_plan_about(self->config.plan);
    return key == *plan->enter_key || key == *plan->clear_key;
}

void pipeline_withhold_key(pipeline *self)
{
    self->withheld = true;
}

/* A number that has been decided must not claim the keys that follow a withheld one. */
static void pass_over(pipeline *self, const td_event *key)
{
    if (pipeline_phase(self) > TD_PHASE_DIALLING)
        decide_by(self, key->channel, TD_NEVER);
    end_muting(self, key->channel, key->time);
}

void decide_on_key(pipeline *self, const td_event *key, bool signalled)
{
    const bool down = key->type == TD_KEY_DOWN;
    if (down)
        decide_by(self, key->channel, key->start);
    self->withheld &= !down;
    emit(self, (pipeline_event){.type = PIPELINE_KEY, key, signalled});
    if (!self->collectors)
        return;
    if (self->withheld) {
        pass_over(self, key);
        return;
    }
    td_collector *collector = self->collectors[key->channel];
    const bool first = td_collector_phase(collector) == TD_PHASE_IDLE;
    note_mode(self, collector);
    if (self->config.channels == 1)
        doubt_key(&self->doubt, key, signalled, first);
    td_collector_event(collector, key);
    keep_mode(self);
    note_mode(self, collector); /* which may have timed out */
    const td_phase phase = td_collector_phase(collector);
    /* A number that is cleared, and a key for the called side, get no decision. */
    if (!down && (phase == TD_PHASE_IDLE || phase == TD_PHASE_PASSING))
        end_muting(self, key->channel, key->time);
    if (!down && phase == TD_PHASE_IDLE && ends_number(self, key->key) &&
        key->start >= self->doubt.latest)
        doubt_lift(&self->doubt, DOUBT_NONE);
}

void decide_on_squelch(pipeline *self, bool open, uint64_t time)
{
    self->squelch_open = open;
    emit(self, (pipeline_event){.type = PIPELINE_SQUELCH, .open = open});
    if (!self->collectors)
        return;
    td_collector_squelch(self->collectors[0], open, time);
    keep_mode(self);
}

void deciding_flush(pipeline *self)
{
    for (uint32_t channel = 0; self->collectors && channel < self->config.channels; channel++) {
        td_collector_flush(self->collectors[channel]);
        keep_mode(self);
    }
}
