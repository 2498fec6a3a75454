/* The rules as a nondeterministic automaton, by Thompson's construction. */
#ifndef TD_DIAL_NFA_H
#define TD_DIAL_NFA_H

#include "dial/model.h"

typedef struct td_node {
    enum {
        TD_NODE_KEY,    /* takes one of `keys` to `next`; with no keys, a dead end */
        TD_NODE_FORK,   /* goes to `next` and to `other` */
        TD_NODE_MATCH,  /* the end of a rule's pattern */
        TD_NODE_EXCEPT, /* the end of its exception */
    } type;
    td_key_set keys;
    uint8_t wait;
    uint16_t rule;
    uint32_t next, other;
} td_node;

/* Nodes are numbered rule by rule, and a rule's TD_NODE_EXCEPT just before its TD_NODE_MATCH. */
typedef struct td_nfa {
    td_node *nodes;
    uint32_t count;
    uint32_t starts[TD_MAX_MODES];
} td_nfa;

/* False if there is no memory. */
bool td_build_nfa(td_nfa *nfa, const td_plan *plan, td_arena *arena);

#endif
