/* Matching one number against one rule, to find its parts. It needs no memory but the stack.
 * `keys` are always keys, in capitals, and at most TD_MAX_KEYS. */
#ifndef TD_DIAL_MATCH_H
#define TD_DIAL_MATCH_H

#include "dial/model.h"

/* What td_render writes for "<x>". No text of a plan holds it. */
#define TD_ANY_DIGIT_MARK '\1'

bool td_rule_matches(const td_route *rule, const char *keys);

/* Fills in a template, which may be NULL, for keys that the rule matches. Where the keys can be
 * split in several ways, earlier parts take as many as they can. False if the text was cut. */
bool td_render(const td_plan *plan, const td_route *rule, const td_piece *template,
               const char *keys, char *text, size_t size);

/* A table in which the rule was part-way through an entry when the last key fitted none, and where
 * in the keys that entry began. NULL if there is none. */
const td_name *td_missed_table(const td_route *rule, const char *keys, size_t *from);

#endif
