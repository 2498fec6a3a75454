#include "dial/judge.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "address/text.h"
#include "common/keys.h"
#include "common/sized.h"
#include "dial/match.h"

const char *td_outcome_name(td_outcome outcome)
{
    static const char *const names[] = {"", "routed", "invalid", "incomplete"};
    return (size_t)outcome < sizeof names / sizeof *names ? names[outcome] : "";
}

const char *td_when_name(td_when when)
{
    return when == TD_WHEN_KEY ? "key" : when == TD_WHEN_TIMER ? "timer" : "";
}

static uint32_t state_after(const td_plan *plan, unsigned mode, const char *keys)
{
    uint32_t state = td_plan_start(plan, mode);
    for (; *keys; keys++)
        state = td_plan_next(plan, state, *keys);
    return state;
}

void td_refuse(td_decision *decision, td_outcome outcome, const char *format, ...)
{
    char reason[sizeof decision->reason] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    memcpy(decision->reason, reason, sizeof reason);
    decision->outcome = outcome;
    *decision->kind = *decision->target = *decision->via = *decision->send = '\0';
    *decision->extension = '\0';
}

static void route(const td_plan *plan, const td_route *rule, td_decision *d)
{
    d->outcome = TD_ROUTED;
    snprintf(d->rule, sizeof d->rule, "%s", rule->about.name);
    snprintf(d->kind, sizeof d->kind, "%s", rule->about.kind);
    /* A target that was cut short could be somebody else. */
    if (!td_render(plan, rule, rule->target, d->keys, d->target, sizeof d->target) ||
        !td_render(plan, rule, rule->via, d->keys, d->via, sizeof d->via) ||
        !td_render(plan, rule, rule->send, d->keys, d->send, sizeof d->send))
        td_refuse(d, TD_INVALID, "rule %s makes a target, via or send that is too long", d->rule);
}

static bool refuse_by_rule(const td_plan *plan, unsigned mode, td_decision *d)
{
    for (size_t i = 0; i < plan->rule_count; i++) {
        const td_route *rule = plan->rules[i];
        if (rule->refusal && td_counts_in(rule, mode) && td_rule_matches(rule, d->keys)) {
            d->outcome = TD_INVALID;
            snprintf(d->rule, sizeof d->rule, "%s", rule->about.name);
            td_render(plan, rule, rule->refusal, d->keys, d->reason, sizeof d->reason);
            return true;
        }
    }
    return false;
}

/* Explains by the first key that no number has in its place. */
static void refuse_by_key(const td_plan *plan, unsigned mode, td_decision *d)
{
    char head[sizeof d->keys] = "";
    uint32_t state = td_plan_start(plan, mode);
    for (size_t i = 0; d->keys[i] && (i == 0 || state != TD_NO_STATE); i++)
        state = td_plan_next(plan, state, head[i] = d->keys[i]);
    for (size_t i = 0, from = 0; i < plan->rule_count; i++) {
        const td_route *rule = plan->rules[i];
        const bool counts = !rule->refusal && td_counts_in(rule, mode);
        const td_name *table = counts ? td_missed_table(rule, head, &from) : NULL;
        if (table) {
            td_refuse(d, TD_INVALID, "%s is no %s", head + from, table->called);
            return;
        }
    }
    td_refuse(d, TD_INVALID, "no number starts with %s", head);
}

void td_judge_keys(const td_plan *plan, unsigned mode, const char *keys, td_decision *decision)
{
    const uint32_t state = state_after(plan, mode, keys);
    const int rule = plan->states[state].rule;
    *decision = (td_decision){.size = sizeof *decision};
    snprintf(decision->keys, sizeof decision->keys, "%s", keys);
    if (rule >= 0)
        route(plan, plan->rules[rule], decision);
    else if (!*keys)
        td_refuse(decision, TD_INCOMPLETE, "nothing was dialled");
    else if (state != TD_NO_STATE)
        td_refuse(decision, TD_INCOMPLETE, "%s is only the start of a number", keys);
    else if (!refuse_by_rule(plan, mode, decision))
        refuse_by_key(plan, mode, decision);
}

td_status td_plan_judge(const td_plan *plan, const char *keys, td_decision *decision, size_t size)
{
    char capitals[TD_MAX_KEYS + 1] = "";
    if (!plan || !keys || !decision)
        return TD_ERR_ARGUMENT;
    for (size_t i = 0; keys[i]; i++) {
        if (i == TD_MAX_KEYS)
            return TD_ERR_LIMIT;
        if (td_key_index(keys[i]) < 0)
            return TD_ERR_SYNTAX;
        capitals[i] = td_capital(keys[i]);
    }
    const size_t count = strlen(capitals);
    if (count && plan->manner.judge == TD_AT_ENTER &&
        capitals[count - 1] == *plan->about.enter_key &&
        state_after(plan, 0, capitals) == TD_NO_STATE)
        capitals[count - 1] = '\0';
    td_decision whole;
    td_judge_keys(plan, 0, capitals, &whole);
    const uint32_t state = state_after(plan, 0, capitals);
    const bool waits = plan->manner.judge == TD_AT_PAUSE ||
                       (plan->manner.judge == TD_EACH_KEY && td_plan_state_wait(plan, state));
    whole.when = waits ? TD_WHEN_TIMER : TD_WHEN_KEY;
    td_sized_write(decision, size, &whole, sizeof whole);
    return TD_OK;
}
