/* The counters that belong to no channel. They outlive reloads, and any thread may use them. */
#ifndef GATEWAY_TALLY_H
#define GATEWAY_TALLY_H

#include <stdatomic.h>
#include <stdint.h>

typedef enum gw_tally {
    TALLY_DROPPED_MESSAGES,
    TALLY_COMMANDS,
    TALLY_FAILED_COMMANDS,
    TALLY_DROPPED_COMMANDS,
    TALLY_RELOADS,
    TALLY_REFUSED_RELOADS,
    TALLY_RECORDINGS,
    TALLY_DROPPED_RECORDINGS,
    TALLY_KINDS
} gw_tally;

void tally_add(gw_tally what, uint64_t more);
uint64_t tally_get(gw_tally what);

#endif
