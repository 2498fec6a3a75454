/* Numbering plans: which keys make a number, and where each number goes.
 *
 * A plan is a text (docs/writing-a-plan.md) compiled to a deterministic automaton. It never changes
 * once made, so any number of threads and collectors may share it. Whatever a plan hands out by
 * pointer lives as long as the plan, and no such text is NULL: what is absent is "". */
#ifndef TONEDIAL_PLAN_H
#define TONEDIAL_PLAN_H

#include <tonedial/base.h>

enum {
    TD_MAX_KEYS = 63,      /* in one number */
    TD_NUMBER_BYTES = 132, /* for the keys of a number, after those of one that opens its mode */
    TD_MAX_PLAN_BYTES = 1 << 20, /* of a plan's text */
    TD_MAX_PLAN_STATES = 20000,  /* of its automaton, before equal states are merged */
};

typedef struct td_plan td_plan;

/* ---- Making a plan ---- */

typedef struct td_plan_config {
    uint32_t size;
    uint32_t padding;
    const char *home;     /* the region of this exchange, such as "OE6"; NULL for the plan's own */
    const char *settings; /* laid over the plan's: "short-timer=2s, squelch=enter"; may be NULL */
    /* NULL for the heap. Else the plan is made in this memory, at any alignment, which must outlive
     * it. Too little gives TD_ERR_MEMORY; docs/c-api.md says how much is needed. */
    void *memory;
    size_t memory_bytes;
} td_plan_config;

TD_API void td_plan_config_init(td_plan_config *config, size_t size);

/* From a plan file's text, in UTF-8, from a built-in plan's name, or from an H.248 digit
 * map such as "(0S|00|[1-7]xxx|9011x.)". `config` may be NULL. */
TD_API td_status td_plan_parse(td_plan **plan, const char *text, size_t bytes,
                               const td_plan_config *config, td_error *error);
TD_API td_status td_plan_builtin(td_plan **plan, const char *name, const td_plan_config *config,
                                 td_error *error);
TD_API td_status td_plan_from_map(td_plan **plan, const char *map, const td_plan_config *config,
                                  td_error *error);
TD_API void td_plan_destroy(td_plan *plan); /* NULL is allowed */

/* The built-in plans' names, from index 0; NULL past the last. */
TD_API const char *td_plan_name(size_t index);

/* ---- From keys to a decision, and back ---- */

typedef enum td_outcome {
    TD_ROUTED = 1,
    TD_INVALID = 2,    /* no number starts so, or it was ended before it was whole */
    TD_INCOMPLETE = 3, /* it could have become a number, but no more keys came */
} td_outcome;

typedef enum td_when {
    TD_WHEN_KEY = 1,   /* decided without waiting */
    TD_WHEN_TIMER = 2, /* decided by a pause */
} td_when;

/* It holds no pointer, so a copy may outlive the plan. A text that does not apply is "". */
typedef struct td_decision {
    uint32_t size; /* bytes filled in */
    td_outcome outcome;
    td_when when;
    uint32_t channel;
    uint64_t time;      /* in samples: when the last key was confirmed, or the timer ended */
    uint64_t start;     /* in samples: when the first key began */
    char keys[64];      /* as dialled since the last clearing, without the enter key */
    char rule[32];      /* the rule that routed or refused it */
    char kind[32];      /* routed only: "local", "regional", or any word that the plan gives */
    char target[128];   /* routed only: who or what was called */
    char via[64];       /* routed only: the next exchange */
    char send[128];     /* routed only: the keys to pass on */
    char extension[16]; /* routed only: the end of `keys` that a td_adviser let follow the number */
    char reason[192];   /* unless routed: why, for people */
} td_decision;

/* "routed", "invalid", "incomplete"; "key", "timer"; "" for an unknown value. */
TD_API const char *td_outcome_name(td_outcome outcome);
TD_API const char *td_when_name(td_when when);

/* Judges a whole number, as a SIP phone would send it: no key edits or ends it, and no time passes.
 * But where a plan needs its enter key, the number may end with it, as td_plan_number's do.
 * Pass sizeof *decision. Fails if `keys` holds anything but keys, or more than TD_MAX_KEYS. */
TD_API td_status td_plan_judge(const td_plan *plan, const char *keys, td_decision *decision,
                               size_t size);

/* The keys that reach a target or a station: the shortest by the first rule that has any. It may be
 * as people type it, such as "oe1kbc/p" or "805 000". TD_ERR_NOT_FOUND if no keys do, and
 * TD_ERR_AMBIGUOUS as in td_callsign_parse. TD_NUMBER_BYTES always suffice. */
TD_API td_status td_plan_number(const td_plan *plan, const char *target, char *keys, size_t size,
                                td_error *error);

/* ---- Looking inside ---- */

typedef struct td_plan_info {
    uint32_t size;
    uint32_t states;                      /* they are numbered 1 to `states` */
    uint32_t short_ms, long_ms, start_ms; /* the timers; a start timer of 0 is off */
    uint32_t modes;                       /* 1, unless a number changes what later ones mean */
    const char *title;
    const char *home;
    const char *enter_key, *clear_key; /* such as "#" and "*" */
    const char *text;                  /* the plan's source, as UTF-8 */
} td_plan_info;

typedef struct td_plan_rule {
    uint32_t size;
    uint32_t index;
    uint32_t line;   /* in the plan's text; */
    uint32_t column; /* a digit map has one line, and a rule for each alternative */
    const char *name;
    const char *keys;                /* the pattern, as written */
    const char *kind;                /* "" for a rule that refuses */
    const char *target, *via, *send; /* as written: "<name>" stands for a part of the number */
    /* Unless it is "", the caller must pass the guard of this name before the call is acted on. The
     * library routes the number as any other: asking for the code is up to the program. */
    const char *guard;
} td_plan_rule;

TD_API const td_plan_info *td_plan_about(const td_plan *plan);

/* The rules in order, and the regions that can be home, from index 0; NULL past the last. */
TD_API const td_plan_rule *td_plan_rule_at(const td_plan *plan, size_t index);
TD_API const char *td_plan_region(const td_plan *plan, size_t index);

/* The automaton is minimal, and from every state but TD_NO_STATE some number can be completed. It
 * has loops only if a pattern repeats without bound. The keys that edit or end a number are no part
 * of it. Numbers that end in one state share a rule, but their `via` and `send` may differ: ask
 * td_plan_judge. */
enum { TD_NO_STATE = 0 };

typedef enum td_wait {
    TD_WAIT_NONE = 0, /* the number is routed at once */
    TD_WAIT_SHORT = 1,
    TD_WAIT_LONG = 2,
} td_wait;

/* The state with nothing dialled. Dialling begins in mode 0. */
TD_API uint32_t td_plan_start(const td_plan *plan, uint32_t mode);
TD_API uint32_t td_plan_next(const td_plan *plan, uint32_t state, char key);

/* Walks the automaton as it was before equal states were merged. Keys lead to one state there only
 * if they fit the rules' patterns in the same ways, so it shows where `via` or `send` can change.
 * Its states run up to TD_MAX_PLAN_STATES, and that with nothing dialled is 1 + the mode. They
 * have their own numbering: give them to no other call. */
TD_API uint32_t td_plan_next_unmerged(const td_plan *plan, uint32_t state, char key);

/* The rule that routes the numbers that end in a state; NULL if they are not complete. */
TD_API const td_plan_rule *td_plan_state_rule(const td_plan *plan, uint32_t state);

/* The timer that runs in a state. */
TD_API td_wait td_plan_state_wait(const td_plan *plan, uint32_t state);

/* ---- Checking ---- */

typedef enum td_finding_type {
    TD_FINDING_CLASH = 1, /* a fault: two rules share some of their numbers */
    TD_FINDING_NEVER = 2, /* a fault: the rule decides no number, or its texts are too long */
    TD_FINDING_SPECIAL_CASE = 3, /* all of a rule's numbers are taken out of a later, wider rule */
    TD_FINDING_WAIT = 4,         /* whole numbers, of one rule and length, that wait for a timer */
} td_finding_type;

typedef struct td_finding {
    uint32_t size;
    td_finding_type type;
    const td_plan_rule *rule;
    const td_plan_rule *other; /* the rule that it meets; may be NULL */
    const char *example;       /* a shortest number that shows it; may be "" */
    const char *message;       /* all of it in one line, without the place of `rule` */
} td_finding;

/* The finding is valid during the call only. */
typedef void td_finding_handler(void *context, const td_finding *finding);

/* Reports the findings, rule by rule. It needs working memory, and fails only for lack of it. */
TD_API td_status td_plan_check(const td_plan *plan, td_finding_handler *on_finding, void *context);

#endif
