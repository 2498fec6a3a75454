/* The subset construction: every set of places in the rules to which some keys lead. Unlike the
 * finished automaton, it still knows all the rules that match a number, which checking needs. */
#ifndef TD_DIAL_SUBSETS_H
#define TD_DIAL_SUBSETS_H

#include "dial/model.h"

typedef struct td_subset {
    uint16_t next[TD_KEY_COUNT];
    uint16_t parent; /* by `key`, on a shortest way from a start */
    char key;
    uint8_t depth;
    td_wait wait; /* forced by a digit map */
    uint32_t match_count, node_count;
    uint16_t *matches; /* the rules, in order: the first decides */
    uint32_t *nodes;   /* in order */
} td_subset;

/* [TD_NO_STATE] is the empty set, and [1 + m] the start of mode m. The rest follow by depth. */
typedef struct td_subsets {
    td_subset *all;
    uint32_t count;
    td_arena arena; /* free it, also after a failure */
} td_subsets;

td_status td_find_subsets(td_subsets *subsets, const td_plan *plan, td_arena scratch,
                          td_error *error);

/* automaton.c: makes the plan's states from its rules. */
td_status td_compile_plan(td_plan *plan, td_error *error);

/* A hash for finding equal sets and equal states: FNV-1a, a word at a time. */
static inline uint32_t td_hash_words(const uint32_t *words, size_t count)
{
    uint32_t hash = 2166136261u;
    for (size_t i = 0; i < count; i++)
        hash = (hash ^ words[i]) * 16777619u;
    return hash ^ hash >> 16;
}

#endif
