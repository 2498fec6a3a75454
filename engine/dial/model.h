/* A plan as the engine holds it.
 *
 *     text --parse, link--> rules --nfa, subsets, automaton--> states
 *
 * The states say, key by key, whether a number is whole and which rule has it. Only then is that
 * rule's pattern matched again, to find the parts from which the target is built. */
#ifndef TD_DIAL_MODEL_H
#define TD_DIAL_MODEL_H

#include <tonedial/plan.h>

#include "dial/arena.h"

enum {
    TD_PLAN_FORMAT = 1,
    TD_KEY_COUNT = 16,
    TD_UNBOUNDED = TD_MAX_KEYS + 1, /* more repeats than any number has room for */
    TD_MAX_NAME = 31,               /* characters, as td_decision has room for */
    TD_MAX_NAMES = 1000,
    TD_MAX_RULES = 2000,
    TD_MAX_ENTRIES = 10000, /* in all tables */
    TD_MAX_MODES = 16,
    TD_MAX_PIECES = 16,   /* of a template */
    TD_MAX_NESTING = 40,  /* of patterns, counting those that names stand for */
    TD_MAX_SIZE = 200000, /* of all patterns with names and repeats written out, in keys */
};

/* Bit i stands for TD_KEYS[i]. */
typedef uint16_t td_key_set;
enum { TD_DIGIT_KEYS = 0x2777, TD_ALL_KEYS = 0xffff };

typedef struct td_entry {
    const char *keys, *text;
    struct td_entry *next;
} td_entry;

/* What "<name>" stands for: a pattern, or else a table, which may be empty. */
typedef struct td_name {
    const char *name;
    const char *called; /* an entry, in a refusal: "77 is no ..." */
    const char *at;     /* its definition in the text; until it has one, its first use */
    bool defined;
    struct td_pattern *pattern;
    td_entry *entries;
    struct td_name *next;
} td_name;

typedef struct td_pattern {
    enum { TD_ONE_KEY, TD_SEQUENCE, TD_CHOICE, TD_REPEAT, TD_NAMED } type;
    td_key_set keys;          /* TD_ONE_KEY */
    td_wait wait;             /* TD_ONE_KEY: the timer that a digit map forces before it */
    unsigned least, most;     /* TD_REPEAT */
    const td_name *name;      /* TD_NAMED */
    struct td_pattern *first; /* the parts of a sequence or a choice, or what is repeated */
    struct td_pattern *next;  /* the part after this one */
} td_pattern;

/* A template is a list of these. */
typedef struct td_piece {
    enum { TD_LITERAL, TD_PART, TD_WHOLE_NUMBER, TD_HOME, TD_ANY_DIGIT } type;
    const char *text;    /* TD_LITERAL */
    const td_name *name; /* TD_PART */
    bool as_keys;        /* not through its tables */
    bool as_number;      /* padded with zeros in front, not with spaces behind */
    unsigned width;
    const char *at;
    struct td_piece *next;
} td_piece;

typedef struct td_route {
    td_plan_rule about;
    const char *at;
    td_pattern *pattern, *except;
    td_piece *target, *via, *send, *station;
    td_piece *refusal; /* if set, `pattern` ends in any keys at all */
    td_wait wait;      /* TD_WAIT_NONE unless the rule names a timer */
    uint32_t modes;    /* a bit for each mode in which it counts */
    int next_mode;     /* -1 to stay */
} td_route;

typedef struct td_mode {
    const char *name, *at;
    bool defined;
    uint32_t timeout_ms; /* without keys, after which mode 0 is back; 0 for never */
    uint32_t start;
} td_mode;

typedef struct td_state {
    uint16_t next[TD_KEY_COUNT];
    int16_t rule; /* -1 if the number is not whole */
    uint16_t wait;
} td_state;

enum { TD_EACH_KEY, TD_AT_PAUSE, TD_AT_ENTER };

/* The settings that td_plan_info does not show. All 0 is the default. */
typedef struct td_manner {
    uint32_t judge;
    uint32_t restart_after_invalid, restart_after_routed;
    uint32_t ignore_strays;
    uint32_t squelch_enters, hold_for_squelch;
    const char *reaches; /* whom the numbers reach, for the caller who asks for another */
    const char *restart_key;
    const char *flutter_keys; /* on, repeat and enter; or "" */
} td_manner;

struct td_plan {
    td_plan_info about;
    td_manner manner;
    td_name *names;
    const td_name *regions; /* may be NULL */
    td_route *rules[TD_MAX_RULES];
    size_t rule_count;
    td_mode modes[TD_MAX_MODES];
    td_state *states; /* [TD_NO_STATE] leads nowhere */
    td_state *unmerged;
    uint32_t unmerged_count;
    td_arena arena;
};

static inline bool td_counts_in(const td_route *rule, unsigned mode)
{
    return rule->modes >> mode & 1;
}

#endif
