/* From subsets to the plan's states: dead ends are cut off, and equal states merged. */
#include <string.h>

#include "common/error.h"
#include "dial/subsets.h"

typedef struct draft {
    td_plan *plan;
    const td_subsets *subsets;
    uint32_t count;
    td_state *states; /* one for each subset */
    bool *live;
    uint16_t *group, *new_group; /* of each state; group 0 is TD_NO_STATE's */
    uint16_t *slots;             /* a hash table of one state from each new group */
    uint32_t slot_count;
} draft;

static int routing_rule(const td_plan *plan, const td_subset *subset)
{
    return subset->match_count && !plan->rules[subset->matches[0]]->refusal ? subset->matches[0]
                                                                            : -1;
}

static void find_live_states(draft *d)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = d->count - 1; i > 0; i--) {
            const td_subset *subset = &d->subsets->all[i];
            bool live = routing_rule(d->plan, subset) >= 0;
            for (int key = 0; key < TD_KEY_COUNT; key++)
                live |= d->live[subset->next[key]];
            changed |= live != d->live[i];
            d->live[i] = live;
        }
    }
}

static td_wait wait_of(const td_plan *plan, int rule, bool can_grow, td_wait forced)
{
    const td_wait named = rule >= 0 && plan->rules[rule]->wait ? plan->rules[rule]->wait : forced;
    if (plan->manner.judge == TD_EACH_KEY && rule >= 0 && !can_grow)
        return TD_WAIT_NONE;
    if (named)
        return named;
    if (plan->manner.judge == TD_EACH_KEY)
        return rule >= 0 ? TD_WAIT_SHORT : TD_WAIT_LONG;
    return plan->manner.judge == TD_AT_PAUSE ? TD_WAIT_SHORT : TD_WAIT_LONG;
}

static void draft_states(draft *d)
{
    for (uint32_t i = 0; i < d->count; i++) {
        const td_subset *subset = &d->subsets->all[d->live[i] ? i : TD_NO_STATE];
        td_state *state = &d->states[i];
        bool can_grow = false;
        for (int key = 0; key < TD_KEY_COUNT; key++) {
            state->next[key] = d->live[subset->next[key]] ? subset->next[key] : TD_NO_STATE;
            can_grow |= state->next[key] != TD_NO_STATE;
        }
        state->rule = (int16_t)routing_rule(d->plan, subset);
        state->wait = wait_of(d->plan, state->rule, can_grow, subset->wait);
    }
}

/* A state as it looks if the states of one group count as one. */
static td_state merged(const draft *d, uint32_t index)
{
    td_state state = d->states[index];
    for (int key = 0; key < TD_KEY_COUNT; key++)
        state.next[key] = d->group[state.next[key]];
    return state;
}

/* One round of Moore's refinement. Returns the number of groups. */
static uint32_t regroup(draft *d)
{
    enum { EMPTY = UINT16_MAX };
    uint32_t groups = 0;
    memset(d->slots, 0xff, d->slot_count * sizeof *d->slots);
    for (uint32_t i = 0; i < d->count; i++) {
        const td_state state = merged(d, i);
        uint32_t words[sizeof state / sizeof(uint32_t)];
        memcpy(words, &state, sizeof words);
        uint32_t slot = td_hash_words(words, sizeof words / sizeof *words) % d->slot_count;
        for (; d->slots[slot] != EMPTY; slot = (slot + 1) % d->slot_count) {
            const td_state other = merged(d, d->slots[slot]);
            if (memcmp(&state, &other, sizeof state) == 0)
                break;
        }
        if (d->slots[slot] == EMPTY)
            d->new_group[d->slots[slot] = (uint16_t)i] = (uint16_t)groups++;
        d->new_group[i] = d->new_group[d->slots[slot]];
    }
    memcpy(d->group, d->new_group, d->count * sizeof *d->group);
    return groups;
}

static bool merge_states(draft *d)
{
    td_plan *plan = d->plan;
    uint32_t groups = 1;
    for (uint32_t before = 0; groups != before;) {
        before = groups;
        groups = regroup(d);
    }
    if (!(plan->states = td_arena_take(&plan->arena, groups * sizeof *plan->states)))
        return false;
    for (uint32_t i = 0; i < d->count; i++)
        plan->states[d->group[i]] = merged(d, i);
    for (unsigned mode = 0; mode < plan->about.modes; mode++)
        plan->modes[mode].start = d->group[1 + mode];
    plan->about.states = groups - 1;
    return true;
}

static bool make_states(td_plan *plan, td_subsets *subsets)
{
    td_arena *arena = &subsets->arena;
    const uint32_t count = subsets->count;
    draft d = {plan, subsets, count, .slot_count = 3 * count};
    if (!(d.states = td_arena_take(&plan->arena, count * sizeof *d.states)) ||
        !(d.live = td_arena_take(arena, count * sizeof *d.live)) ||
        !(d.group = td_arena_take(arena, count * sizeof *d.group)) ||
        !(d.new_group = td_arena_take(arena, count * sizeof *d.new_group)) ||
        !(d.slots = td_arena_take(arena, d.slot_count * sizeof *d.slots)))
        return false;
    find_live_states(&d);
    draft_states(&d);
    plan->unmerged = d.states;
    plan->unmerged_count = count;
    return merge_states(&d);
}

td_status td_compile_plan(td_plan *plan, td_error *error)
{
    td_subsets subsets;
    td_status status = td_find_subsets(&subsets, plan, td_arena_scratch(&plan->arena), error);
    if (status == TD_OK && !make_states(plan, &subsets))
        status = td_fail(error, TD_ERR_MEMORY, "out of memory");
    td_arena_free(&subsets.arena);
    return status;
}
