/* What must hold of any plan, however it was made. */
#ifndef TESTS_FUZZ_PLANS_H
#define TESTS_FUZZ_PLANS_H

#include <tonedial/collector.h>

#include "fuzz/fuzz.h"
#include "support/random.h"

enum { WALKS = 8, MOST_STATES_SEARCHED = 300 };

static void require_sound_decision(const td_decision *made)
{
    REQUIRE(TERMINATED(made->keys) && TERMINATED(made->rule) && TERMINATED(made->kind));
    REQUIRE(TERMINATED(made->target) && TERMINATED(made->via) && TERMINATED(made->send));
    REQUIRE(TERMINATED(made->extension) && TERMINATED(made->reason));
    REQUIRE(is_keys(made->keys) && *td_outcome_name(made->outcome));
    REQUIRE((made->outcome == TD_ROUTED) == (*made->kind != '\0'));
    REQUIRE((made->outcome == TD_ROUTED) == (*made->reason == '\0'));
}

static void require_no_dead_ends(const td_plan *plan)
{
    const uint32_t states = td_plan_about(plan)->states;
    bool completes[MOST_STATES_SEARCHED + 1] = {false};
    if (states > MOST_STATES_SEARCHED)
        return;
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t state = states; state > 0; state--) {
            for (const char *key = TD_KEYS; *key && !completes[state]; key++) {
                const uint32_t next = td_plan_next(plan, state, *key);
                REQUIRE(next <= states);
                grew |= completes[state] = completes[next] || td_plan_state_rule(plan, state);
            }
        }
    }
    for (uint32_t state = 1; state <= states; state++)
        REQUIRE(completes[state]);
}

/* Follows the automaton at random, and gives the state in which the keys end. */
static uint32_t walk(const td_plan *plan, uint64_t *seed, char keys[TD_MAX_KEYS + 1])
{
    uint32_t state = td_plan_start(plan, 0);
    size_t count = 0;
    for (int tries = (int)random_below(seed, 300); tries && count < TD_MAX_KEYS; tries--) {
        const char key = TD_KEYS[random_below(seed, 16)];
        if (td_plan_next(plan, state, key) != TD_NO_STATE)
            state = td_plan_next(plan, state, keys[count++] = key);
    }
    keys[count] = '\0';
    return state;
}

static void require_way_back(const td_plan *plan, const char *target)
{
    char keys[TD_NUMBER_BYTES];
    td_decision again;
    td_error error = {0};
    if (td_plan_number(plan, target, keys, sizeof keys, &error) != TD_OK) {
        require_cause(&error, target);
    } else if (td_plan_about(plan)->modes == 1) {
        REQUIRE(td_plan_judge(plan, keys, &again, sizeof again) == TD_OK);
        REQUIRE(again.outcome == TD_ROUTED);
    }
}

static void require_judged_as_walked(const td_plan *plan, const char *keys, uint32_t state)
{
    const td_plan_rule *rule = td_plan_state_rule(plan, state);
    td_decision judged;
    REQUIRE(td_plan_judge(plan, keys, &judged, sizeof judged) == TD_OK);
    require_sound_decision(&judged);
    if (judged.outcome == TD_ROUTED) {
        REQUIRE(rule && !strcmp(rule->name, judged.rule) && !strcmp(rule->kind, judged.kind));
        require_way_back(plan, judged.target);
    } else {
        REQUIRE(!rule || strstr(judged.reason, "long")); /* its texts do not fit */
    }
}

static void on_decision(void *plan, const td_decision *made)
{
    td_decision judged;
    require_sound_decision(made);
    REQUIRE(made->start <= made->time && *td_when_name(made->when));
    if (made->outcome != TD_ROUTED || td_plan_about(plan)->modes > 1)
        return;
    REQUIRE(td_plan_judge(plan, made->keys, &judged, sizeof judged) == TD_OK);
    REQUIRE(judged.outcome == TD_ROUTED && !strcmp(judged.target, made->target));
}

/* Dials with slips, pauses and a squelch that comes and goes. */
static void dial(td_collector *collector, const char *keys, uint64_t *seed, uint64_t *now)
{
    for (bool more = true; more;) {
        td_event event = {.size = sizeof event, .type = TD_KEY_DOWN, .start = *now, .length = 300};
        more = *keys;
        event.key = more && random_below(seed, 16) ? *keys++ : TD_KEYS[random_below(seed, 16)];
        event.time = *now += 300;
        td_collector_event(collector, &event);
        event.type = TD_KEY_UP;
        event.time = *now += 300;
        td_collector_event(collector, &event);
        if (!random_below(seed, 16))
            td_collector_squelch(collector, random_below(seed, 2), *now);
        td_collector_advance(collector, *now += random_below(seed, 8) ? 400 : 40000);
        REQUIRE(td_collector_deadline(collector) >= *now && is_keys(td_collector_keys(collector)));
    }
}

static void on_finding(void *context, const td_finding *finding)
{
    (void)context;
    REQUIRE(finding->rule && finding->rule != finding->other && is_keys(finding->example));
    REQUIRE(*finding->message && !strchr(finding->message, '\n'));
}

static void require_sound_plan(td_plan *plan, uint64_t seed)
{
    td_collector *collector;
    td_collector_config config;
    td_collector_config_init(&config, sizeof config);
    config.plan = config.context = plan;
    config.on_decision = on_decision;
    REQUIRE(td_collector_create(&collector, &config, NULL) == TD_OK);
    uint64_t now = 0;
    for (int i = 0; i < WALKS; i++) {
        char keys[TD_MAX_KEYS + 1];
        require_judged_as_walked(plan, keys, walk(plan, &seed, keys));
        dial(collector, keys, &seed, &now);
    }
    td_collector_flush(collector);
    REQUIRE(!*td_collector_keys(collector));
    td_collector_destroy(collector);
    require_no_dead_ends(plan);
    REQUIRE(td_plan_check(plan, on_finding, NULL) == TD_OK);
}

#endif
