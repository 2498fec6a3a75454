/* Bounds a channel's CPU time, whatever sound it is given: a leaky bucket of work.
 *
 * Work is counted, not timed, so events are the same on every CPU. Its unit is about a nanosecond
 * with AVX2. */
#ifndef TD_DETECT_BUDGET_H
#define TD_DETECT_BUDGET_H

#include <stdbool.h>
#include <stdint.h>

enum {
    TD_TRACK_WORK = 22, /* for each step of a key that is down */
    TD_LOOK_WORK = 65,
    TD_SCREEN_WORK = 30,
    TD_FIT_WORK = 170, /* with its limits, and beside the work for each point */
    TD_POINT_WORK = 13,
    TD_RESIDUAL_WORK = 80,
    TD_ENVELOPE_WORK = 210,
    TD_SPECTRUM_WORK = 1300,
    TD_RIVALS_WORK = 800,

    /* For each step. It pays for 25 clean keys a second without end, or for 10 hard ones. */
    TD_INCOME = 110,

    /* A profile that asks for more work than the default has this many times as much. */
    TD_COSTLY_PROFILE = 4,

    /* Work beyond that is owed. A long run of keys first has its SNR measured only roughly. Some
     * dozens of hard keys make a channel busy, and the fit and the judge then take shortcuts for
     * the rest of their run. When the free work is used up too, the screen's bar rises, so that the
     * likeliest looks are still fitted. At the limit none is, unless it is clean: no other sound
     * may crowd such keys out. */
    TD_EXACT_WORK = 40000,
    TD_BUSY_WORK = 85000,
    TD_FREE_WORK = 100000,
    TD_WORK_A_DB = 1000,
    TD_MOST_WORK = 160000,
    TD_MOST_CLEAN_WORK = 170000,
};

/* The work so far, or the income so far if that is more. */
typedef uint64_t td_budget;

/* `earned` is the income so far. */
static inline void td_budget_spend(td_budget *budget, uint64_t earned, int work)
{
    *budget = (*budget > earned ? *budget : earned) + (uint64_t)work;
}

static inline int td_budget_owed(td_budget budget, uint64_t earned)
{
    return budget > earned ? (int)(budget - earned) : 0;
}

/* By how much the screen's bar rises. */
static inline float td_budget_db(int owed)
{
    return owed > TD_FREE_WORK ? (float)(owed - TD_FREE_WORK) / TD_WORK_A_DB : 0;
}

#endif
