#include <tonedial/collector.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "address/text.h"
#include "common/block.h"
#include "common/error.h"
#include "common/keys.h"
#include "common/sized.h"
#include "dial/judge.h"

enum { MAX_QUEUED = 40, MAX_EXTENSION = sizeof((td_decision *)0)->extension - 1 };
enum { FLUTTER_ON, FLUTTER_REPEAT, FLUTTER_ENTER };

/* The number in progress. All 0 is none. */
typedef struct number {
    uint64_t start;
    uint32_t state;
    uint8_t count;
    uint8_t extension_from, extension_left;
    bool unlisted, too_long;
    bool held; /* entered, and waiting for the squelch to close */
    bool flutter;
    char repeatable; /* in anti-flutter mode, the last key */
    char keys[TD_MAX_KEYS + 1];
} number;

struct td_collector {
    td_collector_config config;
    void *allocation; /* NULL in the caller's memory */
    number number;
    uint64_t key_start, since; /* of the last key: its start, and its end, from which timers run */
    uint8_t phase, mode;
    bool key_down, awaits_up;
    bool squelch_open, start_timer_runs;
    uint8_t queued;
    char queue[MAX_QUEUED]; /* the keys that came while the number was held */
};

/* ---- Deciding ---- */

static void enter_phase(td_collector *c, td_phase phase)
{
    c->number = (number){0};
    c->phase = phase;
}

static void judge(const td_collector *c, td_when when, uint64_t time, td_decision *decision)
{
    const number *n = &c->number;
    const int length = n->extension_from ? n->extension_from : n->count;
    char keys[sizeof n->keys];
    snprintf(keys, sizeof keys, "%.*s", length, n->keys);
    td_judge_keys(c->config.plan, c->mode, keys, decision);
    memcpy(decision->keys, n->keys, sizeof n->keys);
    snprintf(decision->extension, sizeof decision->extension, "%.*s", MAX_EXTENSION,
             n->keys + length);
    decision->when = when;
    decision->channel = c->config.channel;
    decision->time = time;
    decision->start = n->count ? n->start : time;
    if (n->too_long)
        td_refuse(decision, TD_INVALID, "a number has at most %d keys", TD_MAX_KEYS);
    else if (decision->extension[strspn(decision->extension, TD_DIGITS)])
        td_refuse(decision, TD_INVALID, "an extension has only digits");
    else if (decision->outcome == TD_ROUTED && n->unlisted)
        td_refuse(decision, TD_INVALID, "%s is not in the directory", decision->target);
}

/* `more_may_follow` if the caller has not ended the number, by a key or by a pause. */
static void announce(td_collector *c, const td_decision *decision, bool more_may_follow)
{
    const td_plan *plan = c->config.plan;
    const bool routed = decision->outcome == TD_ROUTED;
    const int next_mode = routed ? plan->rules[plan->states[c->number.state].rule]->next_mode : -1;
    if (next_mode >= 0)
        c->mode = (uint8_t)next_mode;
    if (more_may_follow && routed && !plan->manner.restart_after_routed)
        enter_phase(c, TD_PHASE_PASSING);
    else if (more_may_follow && !routed && !plan->manner.restart_after_invalid)
        enter_phase(c, TD_PHASE_SWALLOWING);
    else
        enter_phase(c, TD_PHASE_IDLE);
    c->config.on_decision(c->config.context, decision);
}

static void decide_on_key(td_collector *c, uint64_t time)
{
    td_decision decision;
    judge(c, TD_WHEN_KEY, time, &decision);
    announce(c, &decision, true);
}

/* The caller says that the number is whole, so one that is not is invalid. */
static void end_number(td_collector *c, td_when when, uint64_t time)
{
    if (c->number.count == 0) {
        enter_phase(c, TD_PHASE_IDLE);
        return;
    }
    td_decision decision;
    judge(c, when, time, &decision);
    if (decision.outcome == TD_INCOMPLETE)
        decision.outcome = TD_INVALID;
    announce(c, &decision, false);
}

/* Whether the number is whole, and its rule names a timer. */
static bool has_own_wait(const td_collector *c, td_wait at_least)
{
    const td_plan *plan = c->config.plan;
    const int rule = plan->states[c->number.state].rule;
    return rule >= 0 && plan->rules[rule]->wait >= at_least;
}

static void end_timer(td_collector *c, uint64_t time)
{
    const td_plan *plan = c->config.plan;
    const bool dialling = c->phase == TD_PHASE_DIALLING;
    c->start_timer_runs = false;
    if (dialling && plan->manner.judge == TD_AT_PAUSE) {
        end_number(c, TD_WHEN_TIMER, time);
    } else if (dialling || c->phase == TD_PHASE_IDLE) {
        td_decision decision;
        judge(c, TD_WHEN_TIMER, time, &decision);
        if (c->number.count && plan->manner.judge == TD_AT_ENTER && !has_own_wait(c, TD_WAIT_SHORT))
            td_refuse(&decision, TD_INCOMPLETE, "%s was not ended by %s", decision.keys,
                      plan->about.enter_key);
        announce(c, &decision, false);
    } else {
        enter_phase(c, TD_PHASE_IDLE);
    }
}

/* ---- Keys ---- */

/* Asks about a whole number. Returns whether there is nothing to wait for. */
static bool take_advice(td_collector *c, uint64_t time)
{
    const td_plan *plan = c->config.plan;
    number *n = &c->number;
    td_advice advice = {.size = sizeof advice};
    if (c->config.adviser) {
        td_decision decision;
        judge(c, TD_WHEN_KEY, time, &decision);
        c->config.adviser(c->config.adviser_context, &decision, &advice);
    }
    n->unlisted = advice.unlisted;
    const bool longest = plan->states[n->state].wait == TD_WAIT_NONE ||
                         (advice.no_longer && !has_own_wait(c, TD_WAIT_LONG));
    if (plan->manner.judge != TD_EACH_KEY || !longest)
        return false;
    if (advice.unlisted || !advice.extension_digits)
        return true;
    n->extension_from = n->count;
    n->extension_left =
        advice.extension_digits < MAX_EXTENSION ? advice.extension_digits : MAX_EXTENSION;
    return false;
}

static void begin_number(td_collector *c, uint64_t start)
{
    enter_phase(c, TD_PHASE_DIALLING);
    c->number.state = td_plan_start(c->config.plan, c->mode);
    c->number.start = start;
}

static void add_key(td_collector *c, char key, uint64_t time)
{
    const td_plan *plan = c->config.plan;
    number *n = &c->number;
    if (n->count == TD_MAX_KEYS) {
        n->state = TD_NO_STATE;
        n->too_long = true;
        if (plan->manner.judge == TD_EACH_KEY)
            decide_on_key(c, time);
        return;
    }
    n->keys[n->count++] = key;
    if (n->extension_from) {
        if (!td_is_digit(key) || --n->extension_left == 0)
            decide_on_key(c, time);
        return;
    }
    n->state = td_plan_next(plan, n->state, key);
    n->unlisted = false;
    if (td_plan_state_rule(plan, n->state)
            ? take_advice(c, time)
            : n->state == TD_NO_STATE && plan->manner.judge == TD_EACH_KEY)
        decide_on_key(c, time);
}

static void press_enter(td_collector *c, uint64_t time)
{
    if (c->config.plan->manner.hold_for_squelch && c->squelch_open && c->number.count)
        c->number.held = true;
    else
        end_number(c, TD_WHEN_KEY, time);
}

/* A key that edits or ends a number does so only where no pattern takes it. */
static void press_in_number(td_collector *c, char key, uint64_t start, uint64_t time)
{
    const td_plan *plan = c->config.plan;
    const bool fits = !c->number.extension_from && td_plan_next(plan, c->number.state, key);
    const bool enters = key == *plan->about.enter_key;
    if (fits) {
        add_key(c, key, time);
        if (enters && plan->manner.judge == TD_AT_ENTER)
            press_enter(c, time);
    } else if (enters) {
        press_enter(c, time);
    } else if (key == *plan->about.clear_key || (!c->number.count && plan->manner.ignore_strays)) {
        enter_phase(c, TD_PHASE_IDLE);
    } else {
        if (key == *plan->manner.restart_key) {
            const bool flutter = c->number.flutter;
            begin_number(c, start);
            c->number.flutter = flutter;
        }
        add_key(c, key, time);
    }
}

/* Anti-flutter mode is for a signal that breaks up, so that one key is heard as several. Returns
 * the key that is meant, or 0 for none. */
static char steady_key(td_collector *c, char key)
{
    const char *flutter_keys = c->config.plan->manner.flutter_keys;
    number *n = &c->number;
    const char last = n->repeatable, *job = strchr(flutter_keys, key);
    if (!job) {
        n->repeatable = key;
        return n->flutter && key == last ? '\0' : key;
    }
    n->flutter |= job == flutter_keys + FLUTTER_ON;
    n->repeatable = '\0';
    if (!n->flutter || job == flutter_keys + FLUTTER_ON)
        return '\0';
    return job == flutter_keys + FLUTTER_REPEAT ? last : *c->config.plan->about.enter_key;
}

static void press(td_collector *c, char key, uint64_t start, uint64_t time)
{
    const td_plan *plan = c->config.plan;
    if (c->number.held) {
        c->queue[c->queued++] = key;
    } else if (c->phase > TD_PHASE_DIALLING && key != *plan->manner.restart_key) {
        if (key == *plan->about.enter_key || key == *plan->about.clear_key)
            enter_phase(c, TD_PHASE_IDLE);
    } else {
        if (c->phase != TD_PHASE_DIALLING)
            begin_number(c, start);
        const char meant = steady_key(c, key);
        if (meant)
            press_in_number(c, meant, start, time);
        else if (!c->number.count && !c->number.flutter)
            enter_phase(c, TD_PHASE_IDLE);
    }
}

/* Decides a held number, and takes the keys that came after it. */
static void release(td_collector *c, uint64_t time)
{
    const unsigned queued = c->queued;
    char queue[MAX_QUEUED];
    memcpy(queue, c->queue, sizeof queue);
    c->queued = 0;
    end_number(c, TD_WHEN_KEY, time);
    for (unsigned i = 0; i < queued; i++)
        press(c, queue[i], time, time);
}

/* ---- The interface ---- */

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static uint64_t due_after(const td_collector *c, uint32_t ms)
{
    return c->since + (uint64_t)ms * c->config.sample_rate_hz / 1000;
}

uint32_t td_collector_timer_ms(const td_collector *collector)
{
    const td_collector *c = collector;
    const td_plan *plan = c->config.plan;
    if (c->phase == TD_PHASE_IDLE && c->start_timer_runs)
        return plan->about.start_ms;
    const bool is_long = c->phase == TD_PHASE_DIALLING && !c->number.extension_from &&
                         plan->states[c->number.state].wait == TD_WAIT_LONG;
    return is_long && !c->number.held ? plan->about.long_ms : plan->about.short_ms;
}

uint64_t td_collector_deadline(const td_collector *collector)
{
    const td_collector *c = collector;
    if (c->key_down || c->number.held || (c->phase == TD_PHASE_IDLE && !c->start_timer_runs))
        return TD_NEVER;
    return due_after(c, td_collector_timer_ms(c));
}

void td_collector_advance(td_collector *collector, uint64_t time)
{
    const uint64_t deadline = td_collector_deadline(collector);
    if (deadline != TD_NEVER && deadline <= time)
        end_timer(collector, deadline);
}

static void press_down(td_collector *c, const td_event *event)
{
    const uint32_t timeout_ms = c->config.plan->modes[c->mode].timeout_ms;
    const uint64_t time = later(event->time, event->start);
    c->key_down = false;
    td_collector_advance(c, event->start);
    if (c->phase == TD_PHASE_IDLE && timeout_ms && due_after(c, timeout_ms) <= event->start)
        c->mode = 0;
    c->start_timer_runs = false;
    c->key_down = true;
    c->key_start = event->start;
    press(c, td_capital(event->key), event->start, time);
    if (c->queued == MAX_QUEUED)
        release(c, time);
}

void td_collector_event(td_collector *collector, const td_event *event)
{
    td_collector *c = collector;
    const bool down = event->type == TD_KEY_DOWN;
    if ((!down && event->type != TD_KEY_UP) || td_key_index(event->key) < 0)
        return;
    if (down || !c->awaits_up || event->start != c->key_start)
        press_down(c, event);
    c->key_down = c->awaits_up = down;
    c->since = event->start + event->length;
}

static void run_start_timer(td_collector *c, uint64_t time)
{
    c->start_timer_runs = c->config.plan->about.start_ms > 0;
    if (c->start_timer_runs)
        c->since = time;
}

void td_collector_squelch(td_collector *collector, bool open, uint64_t time)
{
    td_collector *c = collector;
    const td_manner *manner = &c->config.plan->manner;
    td_collector_advance(c, time);
    if (open && !c->squelch_open && c->phase == TD_PHASE_IDLE)
        run_start_timer(c, time);
    c->squelch_open = open;
    if (open)
        return;
    c->key_down = c->start_timer_runs = false;
    if (c->number.held)
        release(c, time);
    if (c->phase != TD_PHASE_DIALLING)
        enter_phase(c, TD_PHASE_IDLE);
    else if (manner->squelch_enters ||
             (manner->judge == TD_AT_ENTER && has_own_wait(c, TD_WAIT_SHORT)))
        end_number(c, manner->judge == TD_AT_PAUSE ? TD_WHEN_TIMER : TD_WHEN_KEY, time);
}

void td_collector_flush(td_collector *collector)
{
    collector->key_down = collector->squelch_open = false;
    if (collector->number.held)
        release(collector, collector->since);
    td_collector_advance(collector, TD_NEVER);
}

void td_collector_reset(td_collector *collector, uint64_t time)
{
    enter_phase(collector, TD_PHASE_IDLE);
    collector->mode = collector->queued = 0;
    collector->key_down = collector->squelch_open = false;
    run_start_timer(collector, time);
}

td_phase td_collector_phase(const td_collector *collector)
{
    return (td_phase)collector->phase;
}

uint32_t td_collector_mode(const td_collector *collector)
{
    return collector->mode;
}

td_status td_collector_set_mode(td_collector *collector, uint32_t mode)
{
    if (mode >= collector->config.plan->about.modes || collector->phase == TD_PHASE_DIALLING)
        return TD_ERR_ARGUMENT;
    collector->mode = (uint8_t)mode;
    return TD_OK;
}

const char *td_collector_keys(const td_collector *collector)
{
    return collector->number.keys;
}

static const td_collector_config defaults = {.sample_rate_hz = 8000};

void td_collector_config_init(td_collector_config *config, size_t size)
{
    td_sized_write(config, size, &defaults, sizeof defaults);
}

static td_status read_config(td_collector_config *ours, const td_collector_config *theirs,
                             td_error *error)
{
    *ours = defaults;
    const td_status status =
        td_sized_read(ours, sizeof *ours, theirs, "td_collector_config", error);
    if (status == TD_OK && (!ours->plan || !ours->on_decision || !ours->sample_rate_hz))
        return td_fail(error, TD_ERR_ARGUMENT, "a collector needs a plan, a handler and a rate");
    return status;
}

size_t td_collector_size(const td_collector_config *config)
{
    td_collector_config ours;
    return read_config(&ours, config, NULL) == TD_OK ? td_block_size(sizeof(td_collector)) : 0;
}

td_status td_collector_init(td_collector **collector, void *memory, size_t bytes,
                            const td_collector_config *config, td_error *error)
{
    if (!collector)
        return td_fail(error, TD_ERR_ARGUMENT, "the pointer for the collector is NULL");
    *collector = NULL;
    td_collector_config ours;
    char *block;
    td_status status = read_config(&ours, config, error);
    if (status == TD_OK)
        status = td_block_place(&block, sizeof(td_collector), memory, bytes, "a collector", error);
    if (status != TD_OK)
        return status;
    *collector = (td_collector *)block;
    **collector = (td_collector){.config = ours};
    td_collector_reset(*collector, 0);
    return TD_OK;
}

td_status td_collector_create(td_collector **collector, const td_collector_config *config,
                              td_error *error)
{
    const size_t bytes = td_collector_size(config);
    void *memory = bytes ? malloc(bytes) : NULL;
    const td_status status = td_collector_init(collector, memory, bytes, config, error);
    if (status == TD_OK)
        (*collector)->allocation = memory;
    else
        free(memory);
    return status;
}

void td_collector_destroy(td_collector *collector)
{
    if (collector)
        free(collector->allocation);
}
