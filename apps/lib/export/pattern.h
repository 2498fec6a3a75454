/* A plan's automaton as patterns: a set of keys for each place, which is all that exchanges and
 * phones understand. A number that the plan routes matches exactly one of its patterns. */
#ifndef APPS_LIB_EXPORT_PATTERN_H
#define APPS_LIB_EXPORT_PATTERN_H

#include <stdio.h>
#include <tonedial/plan.h>

#include "apps/lib/base/list.h"

/* The keys in the order in which patterns list them. Key i is bit i of a key_set. */
#define PATTERN_KEYS "0123456789ABCD*#"
typedef uint16_t key_set;
enum { DIGIT_KEYS = 0x03ff, LETTER_KEYS = 0x3c00 };

/* Asterisk tries its patterns one by one, for each step of a call. */
enum { MAX_PATTERNS = 20000 };

typedef struct pattern {
    key_set keys[TD_MAX_KEYS];
    size_t length;
    uint64_t repeats; /* bit i: place i stands for any number of its keys, or none */
    const td_plan_rule *rule;
    td_wait wait;
} pattern;

typedef LIST(pattern) pattern_list;

/* A key that the plan repeats without bound becomes a place that repeats if `with_repeats`, and
 * else a pattern for each length. */
bool patterns_of_plan(pattern_list *patterns, const td_plan *plan, bool with_repeats,
                      td_error *error);

/* Fails with "the rule NAME cannot be exported: WHY", at the rule's place in the plan. */
bool fail_rule(td_error *error, const td_plan_rule *rule, const char *why);

size_t count_rules(const td_plan *plan);

key_set key_set_of(char key);
bool is_one_key(key_set keys);
bool is_all_keys(const char *text);

/* Orders patterns as a phone book would. */
int pattern_compare(const pattern *a, const pattern *b);

/* How a target spells sets of keys. Those that it has no name for are listed in brackets. */
typedef struct pattern_syntax {
    struct {
        key_set keys;
        const char *name;
    } named[4];
} pattern_syntax;

enum { PATTERN_TEXT_SIZE = TD_MAX_KEYS * sizeof("[" PATTERN_KEYS "].") };

/* Returns the text's length. A place that repeats is followed by a dot. */
size_t pattern_text(char text[PATTERN_TEXT_SIZE], const pattern *shape,
                    const pattern_syntax *syntax);

#endif
