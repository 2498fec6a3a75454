/* Finding rules that get in each other's way, and numbers that have to wait. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dial/subsets.h"

enum { MAX_WAITS = 8 }; /* examples for one rule, which may have numbers of any length */

/* Of the subsets that one rule decides. */
typedef struct tally {
    uint32_t decided;
    uint32_t shared, first_shared; /* with the rule that is being checked */
} tally;

/* The last key of some way to a state; 0 if there is no way of that length. */
typedef struct step {
    uint16_t from;
    char key;
} step;

typedef struct checker {
    const td_plan *plan;
    td_subsets subsets;
    tally *tallies;
    step *steps;
    td_finding_handler *on_finding;
    void *context;
    char example[TD_MAX_KEYS + 1];
} checker;

static step *step_at(const checker *c, unsigned length, uint32_t state)
{
    return &c->steps[length * (c->plan->about.states + 1) + state];
}

/* Sets the example to the shortest keys that lead to a subset. */
static void take_example(checker *c, uint32_t index)
{
    const td_subset *all = c->subsets.all;
    c->example[all[index].depth] = '\0';
    for (; all[index].depth > 0; index = all[index].parent)
        c->example[all[index].depth - 1] = all[index].key;
}

__attribute__((format(printf, 5, 6))) static void report(const checker *c, td_finding_type type,
                                                         const td_route *rule,
                                                         const td_route *other, const char *format,
                                                         ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    const td_finding finding = {sizeof finding, type,   &rule->about, other ? &other->about : NULL,
                                c->example,     message};
    c->on_finding(c->context, &finding);
}

static int by_rule(const void *a, const void *b)
{
    return *(const uint16_t *)a - *(const uint16_t *)b;
}

static void tally_shared(checker *c, uint16_t rule)
{
    for (size_t i = 0; i <= rule; i++)
        c->tallies[i].shared = 0;
    for (uint32_t i = 1; i < c->subsets.count; i++) {
        const td_subset *subset = &c->subsets.all[i];
        if (bsearch(&rule, subset->matches, subset->match_count, sizeof rule, by_rule) &&
            c->tallies[subset->matches[0]].shared++ == 0)
            c->tallies[subset->matches[0]].first_shared = i;
    }
}

/* Whether a pattern lacks numbers only because no home is set. */
static bool needs_home(const td_plan *plan, const td_pattern *pattern)
{
    for (; pattern && !*plan->about.home; pattern = pattern->next) {
        const td_name *name = pattern->name;
        if ((name && strcmp(name->name, "home") == 0) ||
            needs_home(plan, name ? name->pattern : pattern->first))
            return true;
    }
    return false;
}

static void check_unused(checker *c, const td_route *rule)
{
    for (size_t i = 0; i < rule->about.index; i++) {
        const td_route *other = c->plan->rules[i];
        if (c->tallies[i].shared) {
            take_example(c, c->tallies[i].first_shared);
            report(c, TD_FINDING_NEVER, rule, other,
                   "rule %s can never match: rules above take all its numbers, as rule %s (line "
                   "%u) takes %s",
                   rule->about.name, other->about.name, other->about.line, c->example);
            return;
        }
    }
    *c->example = '\0';
    if (!needs_home(c->plan, rule->pattern))
        report(c, TD_FINDING_NEVER, rule, NULL,
               "rule %s can never match: it leaves no number of 1 to %d keys", rule->about.name,
               TD_MAX_KEYS);
}

/* To refuse some of a rule's numbers is what a refusal is for, so only routes can clash. */
static void check_overlaps(checker *c, const td_route *rule)
{
    for (size_t i = 0; i < rule->about.index; i++) {
        const td_route *other = c->plan->rules[i];
        const tally *t = &c->tallies[i];
        if (!t->shared || other->refusal)
            continue;
        take_example(c, t->first_shared);
        if (t->shared == t->decided)
            report(c, TD_FINDING_SPECIAL_CASE, rule, other,
                   "rule %s leaves numbers such as %s to rule %s (line %u), a special case of it",
                   rule->about.name, c->example, other->about.name, other->about.line);
        else
            report(c, TD_FINDING_CLASH, rule, other,
                   "rule %s clashes with rule %s (line %u), which wins: both match %s",
                   rule->about.name, other->about.name, other->about.line, c->example);
    }
}

/* Finds the states to which each count of keys leads. */
static void find_steps(checker *c)
{
    const td_plan *plan = c->plan;
    for (unsigned mode = 0; mode < plan->about.modes; mode++)
        step_at(c, 0, td_plan_start(plan, mode))->key = '-';
    for (unsigned length = 0; length < TD_MAX_KEYS; length++)
        for (uint32_t state = 1; state <= plan->about.states; state++)
            for (int i = 0; i < TD_KEY_COUNT && step_at(c, length, state)->key; i++) {
                step *next = step_at(c, length + 1, plan->states[state].next[i]);
                if (!next->key)
                    *next = (step){(uint16_t)state, TD_KEYS[i]};
            }
}

static bool find_wait(checker *c, const td_route *rule, unsigned length, td_wait *wait)
{
    for (uint32_t state = 1; state <= c->plan->about.states; state++) {
        const td_state *end = &c->plan->states[state];
        if (end->rule != (int)rule->about.index || !end->wait || !step_at(c, length, state)->key)
            continue;
        *wait = end->wait;
        for (c->example[length] = '\0'; length > 0; length--) {
            c->example[length - 1] = step_at(c, length, state)->key;
            state = step_at(c, length, state)->from;
        }
        return true;
    }
    return false;
}

static void check_waits(checker *c, const td_route *rule)
{
    const td_plan *plan = c->plan;
    if (plan->manner.judge == TD_AT_ENTER && !rule->wait)
        return;
    for (unsigned length = 1, found = 0; length <= TD_MAX_KEYS && found < MAX_WAITS; length++) {
        td_wait wait;
        if (!find_wait(c, rule, length, &wait))
            continue;
        const bool is_short = wait == TD_WAIT_SHORT;
        const uint32_t ms = is_short ? plan->about.short_ms : plan->about.long_ms;
        report(c, TD_FINDING_WAIT, rule, NULL, "rule %s: %s waits for the %s timer, %g s%s",
               rule->about.name, c->example, is_short ? "short" : "long", ms / 1000.0,
               ++found == MAX_WAITS ? "; longer numbers are not listed" : "");
    }
}

static void check_rules(checker *c)
{
    find_steps(c);
    for (uint32_t i = 1; i < c->subsets.count; i++)
        if (c->subsets.all[i].match_count)
            c->tallies[c->subsets.all[i].matches[0]].decided++;
    for (size_t i = 0; i < c->plan->rule_count; i++) {
        const td_route *rule = c->plan->rules[i];
        tally_shared(c, (uint16_t)i);
        if (!c->tallies[i].decided) {
            check_unused(c, rule);
        } else if (!rule->refusal) {
            check_overlaps(c, rule);
            check_waits(c, rule);
        }
    }
}

td_status td_plan_check(const td_plan *plan, td_finding_handler *on_finding, void *context)
{
    if (!plan || !on_finding)
        return TD_ERR_ARGUMENT;
    checker c = {.plan = plan, .on_finding = on_finding, .context = context};
    td_arena *arena = &c.subsets.arena;
    const size_t steps = (TD_MAX_KEYS + 1) * (plan->about.states + 1);
    const bool ready = td_find_subsets(&c.subsets, plan, NULL) == TD_OK &&
                       (c.tallies = td_arena_take(arena, plan->rule_count * sizeof *c.tallies)) &&
                       (c.steps = td_arena_take(arena, steps * sizeof *c.steps));
    if (ready)
        check_rules(&c);
    td_arena_free(arena);
    return ready ? TD_OK : TD_ERR_MEMORY;
}
