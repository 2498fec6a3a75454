#include "core/tally.h"

static atomic_uint_fast64_t tallies[TALLY_KINDS];

void tally_add(gw_tally what, uint64_t more)
{
    tallies[what] += more;
}

uint64_t tally_get(gw_tally what)
{
    return tallies[what];
}
