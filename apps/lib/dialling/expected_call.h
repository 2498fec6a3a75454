/* `dial --expect`: whether an input routed one call, and to the right target. */
#ifndef APPS_LIB_DIALLING_EXPECTED_CALL_H
#define APPS_LIB_DIALLING_EXPECTED_CALL_H

#include "apps/lib/dialling/dialling.h"

enum { CALLS_NAMED = 4 };

/* It starts as {0}. */
typedef struct call_tally {
    size_t routed;
    td_decision first[CALLS_NAMED];
    td_decision refused; /* the last that was not routed; of size 0 if there is none */
} call_tally;

/* One call that shows on several channels at once, as on both legs through a proxy, counts once. */
void call_tally_add(call_tally *tally, const td_decision *decision);

/* NULL if all is as expected, or else the difference, to free. An empty target expects no call. */
char *call_tally_difference(const call_tally *tally, const char *target);

#endif
