#include "apps/lib/export/pattern.h"

#include <string.h>

enum { KEY_COUNT = sizeof PATTERN_KEYS - 1 };

key_set key_set_of(char key)
{
    const char *found = key ? strchr(PATTERN_KEYS, key) : NULL;
    return found ? 1u << (found - PATTERN_KEYS) : 0;
}

bool is_one_key(key_set keys)
{
    return !(keys & (keys - 1));
}

bool is_all_keys(const char *text)
{
    return !text[strspn(text, PATTERN_KEYS)];
}

bool fail_rule(td_error *error, const td_plan_rule *rule, const char *why)
{
    fail(error, "the rule \"%s\" cannot be exported: %s", rule->name, why);
    error->line = rule->line;
    error->column = rule->column;
    return false;
}

int pattern_compare(const pattern *a, const pattern *b)
{
    for (size_t i = 0; i < a->length && i < b->length; i++) {
        const unsigned differing = a->keys[i] ^ b->keys[i];
        if (differing)
            return a->keys[i] & differing & -differing ? -1 : 1;
    }
    return (a->length > b->length) - (a->length < b->length);
}

/* ---- Walking the automaton ---- */

typedef struct walk {
    const td_plan *plan;
    pattern_list *patterns;
    bool with_repeats;
    pattern path;
    size_t dead_ends; /* paths that reached TD_MAX_KEYS before they were whole */
    uint32_t last_state;
} walk;

static key_set keys_between(const td_plan *plan, uint32_t from, uint32_t to)
{
    key_set keys = 0;
    for (int key = 0; key < KEY_COUNT; key++)
        if (td_plan_next(plan, from, PATTERN_KEYS[key]) == to)
            keys |= 1u << key;
    return keys;
}

/* Adds every pattern that goes on from the path's first `length` places. False at the limit. */
static bool walk_from(walk *self, uint32_t state, size_t length)
{
    pattern *path = &self->path;
    key_set done = self->with_repeats ? keys_between(self->plan, state, state) : 0;
    path->repeats &= (UINT64_C(1) << length) - 1;
    if (done && length < TD_MAX_KEYS) {
        path->repeats |= UINT64_C(1) << length;
        path->keys[length++] = done;
    }
    path->length = length;
    path->rule = td_plan_state_rule(self->plan, state);
    path->wait = td_plan_state_wait(self->plan, state);
    self->last_state = state;
    if (path->rule && length)
        LIST_ADD(self->patterns, *path);
    self->dead_ends += !path->rule && length == TD_MAX_KEYS;
    if (self->patterns->count > MAX_PATTERNS || self->dead_ends > MAX_PATTERNS)
        return false;

    for (int key = 0; key < KEY_COUNT && length < TD_MAX_KEYS; key++) {
        const uint32_t next = td_plan_next(self->plan, state, PATTERN_KEYS[key]);
        if (next == TD_NO_STATE || done & 1u << key)
            continue;
        path->keys[length] = keys_between(self->plan, state, next);
        done |= path->keys[length];
        if (!walk_from(self, next, length + 1))
            return false;
    }
    return true;
}

/* Visits the states that can be reached from `state`, the nearest first. Marks their rules by index
 * in `reached`, which may be NULL, and returns the first of them: every state has one ahead. */
static const td_plan_rule *rules_ahead(const td_plan *plan, uint32_t state, bool *reached)
{
    const size_t states = td_plan_about(plan)->states + 1;
    uint32_t *queue = must(calloc(states, sizeof *queue));
    bool *seen = must(calloc(states, sizeof *seen));
    const td_plan_rule *nearest = NULL;
    size_t queued = 1;
    queue[0] = state;
    seen[state] = seen[TD_NO_STATE] = true;
    for (size_t i = 0; i < queued; i++) {
        const td_plan_rule *rule = td_plan_state_rule(plan, queue[i]);
        nearest = nearest ? nearest : rule;
        if (rule && reached)
            reached[rule->index] = true;
        for (const char *key = PATTERN_KEYS; *key; key++) {
            const uint32_t next = td_plan_next(plan, queue[i], *key);
            if (!seen[next])
                queue[queued++] = next;
            seen[next] = true;
        }
    }
    free(queue);
    free(seen);
    return nearest ? nearest : td_plan_rule_at(plan, 0);
}

size_t count_rules(const td_plan *plan)
{
    size_t count = 1;
    while (td_plan_rule_at(plan, count))
        count++;
    return count;
}

/* The first rule that routes in only one of `mode` and the mode in which dialling begins. */
static const td_plan_rule *rule_of_mode(const td_plan *plan, uint32_t mode)
{
    const size_t rules = count_rules(plan);
    bool *at_first = must(calloc(2 * rules, sizeof(bool))), *in_mode = at_first + rules;
    rules_ahead(plan, td_plan_start(plan, 0), at_first);
    rules_ahead(plan, td_plan_start(plan, mode), in_mode);
    size_t index = 0;
    while (index < rules && at_first[index] == in_mode[index])
        index++;
    free(at_first);
    return td_plan_rule_at(plan, index);
}

/* An exchange judges each number alone. Modes do no harm if all have the same numbers. */
static bool check_modes(const td_plan *plan, td_error *error)
{
#define BY_MODE "depends on whether an earlier number has changed the mode"
    for (uint32_t mode = 1; mode < td_plan_about(plan)->modes; mode++) {
        if (td_plan_start(plan, mode) == td_plan_start(plan, 0))
            continue;
        const td_plan_rule *rule = rule_of_mode(plan, mode);
        return rule ? fail_rule(error, rule, "it " BY_MODE)
                    : fail(error, "the plan cannot be exported: what it routes " BY_MODE);
    }
    return true;
}

/* Orders patterns so that those which differ in the given place alone are neighbours. */
static int compare_except_place(const void *left, const void *right, void *place)
{
    const pattern *a = left, *b = right;
    int order = (int)a->rule->index - (int)b->rule->index;
    order = order ? order : (int)a->wait - (int)b->wait;
    order = order ? order : (int)a->length - (int)b->length;
    order = order ? order : (a->repeats > b->repeats) - (a->repeats < b->repeats);
    for (size_t i = 0; !order && i < a->length; i++)
        order = i == *(const size_t *)place && !(a->repeats >> i) ? 0 : a->keys[i] - b->keys[i];
    return order;
}

static int compare_patterns(const void *a, const void *b)
{
    return pattern_compare(a, b);
}

/* Makes one of patterns that differ in one place. The automaton keeps them apart for the sake of
 * other numbers that start alike. */
static void join_patterns(pattern_list *patterns)
{
    pattern *all = patterns->item;
    size_t longest = 0;
    for (size_t i = 0; i < patterns->count; i++)
        longest = all[i].length > longest ? all[i].length : longest;
    for (size_t place = longest; place--;) {
        size_t kept = 0;
        qsort_r(all, patterns->count, sizeof *all, compare_except_place, &place);
        for (size_t i = 0; i < patterns->count; i++)
            if (kept && compare_except_place(&all[kept - 1], &all[i], &place) == 0)
                all[kept - 1].keys[place] |= all[i].keys[place];
            else
                all[kept++] = all[i];
        patterns->count = kept;
    }
    LIST_SORT(patterns, compare_patterns);
}

bool patterns_of_plan(pattern_list *patterns, const td_plan *plan, bool with_repeats,
                      td_error *error)
{
    if (!check_modes(plan, error))
        return false;
    walk self = {.plan = plan, .patterns = patterns, .with_repeats = with_repeats};
    if (!walk_from(&self, td_plan_start(plan, 0), 0))
        return fail_rule(error, rules_ahead(plan, self.last_state, NULL),
                         "spelt out place by place, it takes more than 20000 patterns");
    join_patterns(patterns);
    return patterns->count || fail(error, "the plan routes no number");
}

/* ---- As text ---- */

/* Three or more digits in a row become a range. */
static char *put_set(char *to, key_set keys)
{
    for (int first = 0; first < KEY_COUNT; first++) {
        if (!(keys & 1u << first))
            continue;
        int last = first;
        while (keys & DIGIT_KEYS & 2u << last)
            last++;
        *to++ = PATTERN_KEYS[first];
        if (last - first >= 2) {
            *to++ = '-';
            *to++ = PATTERN_KEYS[first = last];
        }
    }
    return to;
}

static char *put_place(char *to, key_set keys, const pattern_syntax *syntax)
{
    for (size_t i = 0; i < sizeof syntax->named / sizeof *syntax->named; i++)
        if (syntax->named[i].keys == keys)
            return stpcpy(to, syntax->named[i].name);
    return is_one_key(keys) ? put_set(to, keys) : stpcpy(put_set(stpcpy(to, "["), keys), "]");
}

size_t pattern_text(char text[PATTERN_TEXT_SIZE], const pattern *shape,
                    const pattern_syntax *syntax)
{
    char *end = text;
    for (size_t i = 0; i < shape->length; i++) {
        end = put_place(end, shape->keys[i], syntax);
        if (shape->repeats >> i & 1)
            *end++ = '.';
    }
    *end = '\0';
    return (size_t)(end - text);
}
