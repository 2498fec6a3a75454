#include "dial/nfa.h"

#include <string.h>

#include "common/keys.h"

enum { DEAD_END = 0 };

/* Without `nodes`, it only counts. */
static uint32_t add(td_nfa *nfa, td_node node)
{
    if (nfa->nodes)
        nfa->nodes[nfa->count] = node;
    return nfa->count++;
}

static uint32_t either(td_nfa *nfa, uint32_t one, uint32_t other)
{
    if (one == DEAD_END)
        return other;
    return add(nfa, (td_node){TD_NODE_FORK, .next = one, .other = other});
}

static void aim(td_nfa *nfa, uint32_t fork, uint32_t next)
{
    if (nfa->nodes)
        nfa->nodes[fork].next = next;
}

/* Each of these returns the node from which its part leads to `next`. */
static uint32_t build(td_nfa *nfa, const td_pattern *pattern, uint32_t next);

static uint32_t build_table(td_nfa *nfa, const td_entry *entry, uint32_t next)
{
    uint32_t start = DEAD_END;
    for (; entry; entry = entry->next) {
        uint32_t node = next;
        for (size_t i = strlen(entry->keys); i-- > 0;) {
            const td_key_set key = (td_key_set)(1u << (unsigned)td_key_index(entry->keys[i]));
            node = add(nfa, (td_node){TD_NODE_KEY, .keys = key, .next = node});
        }
        start = either(nfa, start, node);
    }
    return start;
}

/* The list runs forwards, so each part leads to a joint that is aimed once the next is built. */
static uint32_t build_sequence(td_nfa *nfa, const td_pattern *part, uint32_t next)
{
    const uint32_t start = add(nfa, (td_node){.type = TD_NODE_FORK});
    for (uint32_t joint = start; part; part = part->next) {
        const uint32_t after = part->next ? add(nfa, (td_node){.type = TD_NODE_FORK}) : next;
        aim(nfa, joint, build(nfa, part, after));
        joint = after;
    }
    return start;
}

static uint32_t build_repeat(td_nfa *nfa, const td_pattern *repeat, uint32_t next)
{
    uint32_t start = next;
    if (repeat->most == TD_UNBOUNDED) {
        start = add(nfa, (td_node){TD_NODE_FORK, .other = next});
        aim(nfa, start, build(nfa, repeat->first, start));
    } else {
        for (unsigned i = repeat->least; i < repeat->most; i++)
            start = either(nfa, build(nfa, repeat->first, start), next);
    }
    for (unsigned i = 0; i < repeat->least; i++)
        start = build(nfa, repeat->first, start);
    return start;
}

static uint32_t build(td_nfa *nfa, const td_pattern *pattern, uint32_t next)
{
    uint32_t start = DEAD_END;
    switch (pattern->type) {
    case TD_ONE_KEY:
        return add(nfa, (td_node){TD_NODE_KEY, pattern->keys, pattern->wait, .next = next});
    case TD_SEQUENCE:
        return build_sequence(nfa, pattern->first, next);
    case TD_REPEAT:
        return build_repeat(nfa, pattern, next);
    case TD_NAMED:
        return pattern->name->pattern ? build(nfa, pattern->name->pattern, next)
                                      : build_table(nfa, pattern->name->entries, next);
    case TD_CHOICE:
        for (const td_pattern *part = pattern->first; part; part = part->next)
            start = either(nfa, start, build(nfa, part, next));
    }
    return start;
}

static void build_rules(td_nfa *nfa, const td_plan *plan)
{
    add(nfa, (td_node){.type = TD_NODE_KEY}); /* DEAD_END */
    for (size_t i = 0; i < plan->rule_count; i++) {
        const td_route *rule = plan->rules[i];
        const uint32_t except = add(nfa, (td_node){TD_NODE_EXCEPT, .rule = (uint16_t)i});
        const uint32_t match = add(nfa, (td_node){TD_NODE_MATCH, .rule = (uint16_t)i});
        uint32_t start = build(nfa, rule->pattern, match);
        if (rule->except)
            start = either(nfa, start, build(nfa, rule->except, except));
        for (unsigned mode = 0; mode < plan->about.modes; mode++)
            if (td_counts_in(rule, mode))
                nfa->starts[mode] = either(nfa, nfa->starts[mode], start);
    }
}

bool td_build_nfa(td_nfa *nfa, const td_plan *plan, td_arena *arena)
{
    td_nfa counted = {0};
    build_rules(&counted, plan);
    *nfa = (td_nfa){.nodes = td_arena_take(arena, counted.count * sizeof *nfa->nodes)};
    if (nfa->nodes)
        build_rules(nfa, plan);
    return nfa->nodes;
}
