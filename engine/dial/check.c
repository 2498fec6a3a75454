/* Finding rules that get in each other's way, and numbers that have to wait. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dial/match.h"
#include "dial/subsets.h"

enum { MAX_WAITS = 8 }; /* examples for one rule, which may have numbers of any length */

/* What is known of one rule. Each table is filled in one pass, so that the time grows with the
 * size of the plan and not with its square. */
typedef struct rule_facts {
    uint32_t decided;                        /* how many subsets it decides */
    uint16_t first_decided;                  /* the one with the shortest number */
    uint16_t waiting_state[TD_MAX_KEYS + 1]; /* by length: one in which a number of it waits */
} rule_facts;

/* A subset that `rule` matches, but in which the earlier rule `winner` decides. */
typedef struct overlap {
    uint16_t rule, winner, subset;
} overlap;

/* The last key of some way to a state; 0 if there is no way of that length. */
typedef struct step {
    uint16_t from;
    char key;
} step;

typedef struct checker {
    const td_plan *plan;
    td_subsets subsets;
    rule_facts *facts;
    overlap *overlaps; /* sorted by their fields, in order */
    size_t overlap_count;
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

static int compare_overlaps(const void *left, const void *right)
{
    const overlap *a = left, *b = right;
    return a->rule != b->rule       ? a->rule - b->rule
           : a->winner != b->winner ? a->winner - b->winner
                                    : a->subset - b->subset;
}

static size_t count_overlaps(const td_subsets *subsets)
{
    size_t count = 0;
    for (uint32_t i = 1; i < subsets->count; i++)
        if (subsets->all[i].match_count)
            count += subsets->all[i].match_count - 1;
    return count;
}

static void find_overlaps(checker *c)
{
    for (uint32_t i = 1; i < c->subsets.count; i++) {
        const td_subset *subset = &c->subsets.all[i];
        if (subset->match_count && c->facts[subset->matches[0]].decided++ == 0)
            c->facts[subset->matches[0]].first_decided = (uint16_t)i;
        for (uint32_t n = 1; n < subset->match_count; n++)
            c->overlaps[c->overlap_count++] =
                (overlap){subset->matches[n], subset->matches[0], (uint16_t)i};
    }
    qsort(c->overlaps, c->overlap_count, sizeof *c->overlaps, compare_overlaps);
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

/* The rule's overlaps are those from `first` up to `end`. */
static void check_unused(checker *c, const td_route *rule, const overlap *first, const overlap *end)
{
    if (first < end) {
        const td_route *other = c->plan->rules[first->winner];
        take_example(c, first->subset);
        report(c, TD_FINDING_NEVER, rule, other,
               "rule %s can never match: rules above take all its numbers, as rule %s (line %u) "
               "takes %s",
               rule->about.name, other->about.name, other->about.line, c->example);
        return;
    }
    *c->example = '\0';
    if (!needs_home(c->plan, rule->pattern))
        report(c, TD_FINDING_NEVER, rule, NULL,
               "rule %s can never match: it leaves no number of 1 to %d keys", rule->about.name,
               TD_MAX_KEYS);
}

/* To refuse some of a rule's numbers is what a refusal is for, so only routes can clash. */
static void check_overlaps(checker *c, const td_route *rule, const overlap *first,
                           const overlap *end)
{
    for (const overlap *next = first; first < end; first = next) {
        while (next < end && next->winner == first->winner)
            next++;
        const td_route *other = c->plan->rules[first->winner];
        if (other->refusal)
            continue;
        take_example(c, first->subset);
        if ((uint32_t)(next - first) == c->facts[first->winner].decided)
            report(c, TD_FINDING_SPECIAL_CASE, rule, other,
                   "rule %s leaves numbers such as %s to rule %s (line %u), a special case of it",
                   rule->about.name, c->example, other->about.name, other->about.line);
        else
            report(c, TD_FINDING_CLASH, rule, other,
                   "rule %s clashes with rule %s (line %u), which wins: both match %s",
                   rule->about.name, other->about.name, other->about.line, c->example);
    }
}

/* The collector refuses a number whose texts do not fit in a decision. If those of the rule's
 * shortest number do not, the rule is of no use. */
static void check_lengths(checker *c, const td_route *rule)
{
    td_decision d;
    const struct {
        const char *field;
        const td_piece *template;
        char *text;
        size_t size;
    } texts[] = {{"target", rule->target, d.target, sizeof d.target},
                 {"via", rule->via, d.via, sizeof d.via},
                 {"send", rule->send, d.send, sizeof d.send}};
    take_example(c, c->facts[rule->about.index].first_decided);
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (!td_render(c->plan, rule, texts[i].template, c->example, texts[i].text, texts[i].size))
            report(c, TD_FINDING_NEVER, rule, NULL,
                   "rule %s cannot route %s: its \"%s\" is too long, as the limit is %zu bytes",
                   rule->about.name, c->example, texts[i].field, texts[i].size - 1);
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

static void find_waiting_states(checker *c)
{
    for (uint32_t state = c->plan->about.states; state > 0; state--) {
        const td_state *end = &c->plan->states[state];
        for (unsigned length = 1; end->rule >= 0 && end->wait && length <= TD_MAX_KEYS; length++)
            if (step_at(c, length, state)->key)
                c->facts[end->rule].waiting_state[length] = (uint16_t)state;
    }
}

/* Sets the example to so many keys that lead to a state. */
static void take_steps(checker *c, unsigned length, uint32_t state)
{
    for (c->example[length] = '\0'; length > 0; length--) {
        c->example[length - 1] = step_at(c, length, state)->key;
        state = step_at(c, length, state)->from;
    }
}

static void check_waits(checker *c, const td_route *rule)
{
    const td_plan *plan = c->plan;
    if (plan->manner.judge == TD_AT_ENTER && !rule->wait)
        return;
    for (unsigned length = 1, found = 0; length <= TD_MAX_KEYS && found < MAX_WAITS; length++) {
        const uint32_t state = c->facts[rule->about.index].waiting_state[length];
        if (state == TD_NO_STATE)
            continue;
        take_steps(c, length, state);
        const bool is_short = plan->states[state].wait == TD_WAIT_SHORT;
        const uint32_t ms = is_short ? plan->about.short_ms : plan->about.long_ms;
        report(c, TD_FINDING_WAIT, rule, NULL, "rule %s: %s waits for the %s timer, %g s%s",
               rule->about.name, c->example, is_short ? "short" : "long", ms / 1000.0,
               ++found == MAX_WAITS ? "; longer numbers are not listed" : "");
    }
}

static void check_rules(checker *c)
{
    find_steps(c);
    find_waiting_states(c);
    find_overlaps(c);
    const overlap *next = c->overlaps, *end = next + c->overlap_count;
    for (size_t i = 0; i < c->plan->rule_count; i++) {
        const td_route *rule = c->plan->rules[i];
        const overlap *first = next;
        while (next < end && next->rule == i)
            next++;
        if (!c->facts[i].decided) {
            check_unused(c, rule, first, next);
        } else if (!rule->refusal) {
            check_overlaps(c, rule, first, next);
            check_lengths(c, rule);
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
    const bool ready =
        td_find_subsets(&c.subsets, plan, (td_arena){0}, NULL) == TD_OK &&
        (c.facts = td_arena_take(arena, plan->rule_count * sizeof *c.facts)) &&
        (c.overlaps = td_arena_take(arena, count_overlaps(&c.subsets) * sizeof *c.overlaps)) &&
        (c.steps = td_arena_take(arena, steps * sizeof *c.steps));
    if (ready)
        check_rules(&c);
    td_arena_free(arena);
    return ready ? TD_OK : TD_ERR_MEMORY;
}
