#include "dial/subsets.h"

#include <stdlib.h>
#include <string.h>

#include "common/error.h"
#include "dial/nfa.h"

enum {
    SLOTS_A_SUBSET = 3, /* so that probes stay short */
    /* A subset with its nodes, slots and states takes about this much. It decides how many there
     * is room for in the caller's memory. */
    SUBSET_BYTES = 192,
    /* Nodes visited in all. It bounds the time (well under a second) and the memory (40 MB) that a
     * plan with few but huge sets can take. */
    MAX_STEPS = 10000000,
};

typedef struct search {
    td_subsets *subsets;
    td_nfa nfa;
    uint32_t capacity, slot_count; /* the most subsets, and the slots for them */
    uint16_t *slots;               /* a hash table of subsets */
    uint32_t *marks, mark;
    uint32_t *found, found_count; /* the set being made */
    uint32_t steps;
} search;

static void visit(search *s, uint32_t node)
{
    if (s->marks[node] != s->mark)
        s->found[s->found_count++] = node;
    s->marks[node] = s->mark;
}

static void begin_set(search *s)
{
    s->found_count = 0;
    s->marks[0] = ++s->mark; /* the dead end is in no set */
}

static int by_number(const void *a, const void *b)
{
    return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

/* Replaces the forks by the nodes that they lead to. */
static void end_set(search *s)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < s->found_count; i++) {
        const td_node *node = &s->nfa.nodes[s->found[i]];
        if (node->type == TD_NODE_FORK) {
            visit(s, node->next);
            visit(s, node->other);
        } else {
            s->found[kept++] = s->found[i];
        }
    }
    s->steps += s->found_count;
    s->found_count = kept;
    qsort(s->found, kept, sizeof *s->found, by_number);
}

static bool is_match(const search *s, uint32_t i)
{
    const bool excepted = i > 0 && s->found[i - 1] == s->found[i] - 1;
    return s->nfa.nodes[s->found[i]].type == TD_NODE_MATCH && !excepted;
}

static td_status add_subset(search *s, td_subset subset)
{
    td_subsets *subsets = s->subsets;
    if (subsets->count > TD_MAX_PLAN_STATES)
        return TD_ERR_LIMIT;
    if (subsets->count == s->capacity)
        return TD_ERR_MEMORY;
    uint32_t matches = 0;
    for (uint32_t i = 0; i < s->found_count; i++)
        matches += is_match(s, i);
    subset.node_count = s->found_count;
    subset.nodes = td_arena_take(&subsets->arena, s->found_count * sizeof *subset.nodes);
    subset.matches = td_arena_take(&subsets->arena, matches * sizeof *subset.matches);
    if (!subset.nodes || !subset.matches)
        return TD_ERR_MEMORY;
    for (uint32_t i = 0; i < s->found_count; i++) {
        const td_node *node = &s->nfa.nodes[subset.nodes[i] = s->found[i]];
        if (node->wait > subset.wait)
            subset.wait = node->wait;
        if (is_match(s, i) && subset.depth > 0) /* no keys are never a number */
            subset.matches[subset.match_count++] = node->rule;
    }
    subsets->all[subsets->count++] = subset;
    return TD_OK;
}

static uint16_t *slot_of_set(const search *s)
{
    for (uint32_t slot = td_hash_words(s->found, s->found_count);; slot++) {
        const uint16_t index = s->slots[slot % s->slot_count];
        const td_subset *known = &s->subsets->all[index];
        if (!index || (known->node_count == s->found_count &&
                       memcmp(known->nodes, s->found, s->found_count * sizeof *s->found) == 0))
            return &s->slots[slot % s->slot_count];
    }
}

static td_status follow(search *s, uint32_t index, int key)
{
    td_subset *from = &s->subsets->all[index];
    begin_set(s);
    for (uint32_t i = 0; i < from->node_count; i++) {
        const td_node *node = &s->nfa.nodes[from->nodes[i]];
        if (node->keys >> key & 1)
            visit(s, node->next);
    }
    end_set(s);
    if (s->steps > MAX_STEPS)
        return TD_ERR_LIMIT;
    if (s->found_count == 0)
        return TD_OK;
    uint16_t *slot = slot_of_set(s);
    if (*slot) {
        from->next[key] = *slot;
        return TD_OK;
    }
    from->next[key] = *slot = (uint16_t)s->subsets->count;
    return add_subset(
        s, (td_subset){.parent = (uint16_t)index, .key = TD_KEYS[key], .depth = from->depth + 1});
}

static td_status explore(search *s, const td_plan *plan)
{
    td_status status = TD_OK;
    for (unsigned mode = 0; mode < plan->about.modes && status == TD_OK; mode++) {
        begin_set(s);
        visit(s, s->nfa.starts[mode]);
        end_set(s);
        status = add_subset(s, (td_subset){0});
    }
    for (uint32_t i = 1; i < s->subsets->count && s->subsets->all[i].depth < TD_MAX_KEYS; i++)
        for (int key = 0; key < TD_KEY_COUNT && status == TD_OK; key++)
            status = follow(s, i, key);
    return status;
}

td_status td_find_subsets(td_subsets *subsets, const td_plan *plan, td_arena scratch,
                          td_error *error)
{
    *subsets = (td_subsets){.count = 1, .arena = scratch};
    td_arena *arena = &subsets->arena;
    const size_t room = td_arena_room(arena) / SUBSET_BYTES;
    search s = {.subsets = subsets,
                .capacity = 1 + (room < TD_MAX_PLAN_STATES ? (uint32_t)room : TD_MAX_PLAN_STATES)};
    s.slot_count = SLOTS_A_SUBSET * s.capacity;
    const bool ready = td_build_nfa(&s.nfa, plan, arena) &&
                       (subsets->all = td_arena_take(arena, s.capacity * sizeof *subsets->all)) &&
                       (s.slots = td_arena_take(arena, s.slot_count * sizeof *s.slots)) &&
                       (s.marks = td_arena_take(arena, s.nfa.count * sizeof *s.marks)) &&
                       (s.found = td_arena_take(arena, s.nfa.count * sizeof *s.found));
    const td_status status = ready ? explore(&s, plan) : TD_ERR_MEMORY;
    if (status == TD_ERR_LIMIT)
        return td_fail(error, status,
                       "the plan is too large: its automaton exceeds the limit of %d states, or of "
                       "%d million steps to build",
                       TD_MAX_PLAN_STATES, MAX_STEPS / 1000000);
    return status == TD_OK ? TD_OK : td_fail(error, status, "out of memory");
}
