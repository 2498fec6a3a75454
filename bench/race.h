/* A race: entrants take turns at the same work, round after round, so that a busy or a slow spell
 * of the machine falls on all of them. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "apps/lib/base/clock.h"
#include "bench/bench.h"

typedef struct entrant {
    char name[NAME_BYTES];
    bool ours;
    /* Does the work once and returns the seconds that it took. Fills in `keys` unless NULL. */
    double (*lap)(const struct entrant *self, tally *keys);
    const void *work;
    const char *kernel;
    double samples; /* the work: one channel's 1/8000 s of audio counts 1 */
} entrant;

/* Adds a line for each. Its value is its speed over the first entrant's in the same round, or its
 * cost if the row's unit is TIMES_AS_MUCH. A round to warm up comes first, and checks the keys. */
void race(const entrant *entrants, size_t count, result *out);

/* Copies `pattern` for each kernel in the run, and returns how many there are. */
size_t enter_kernels(entrant *entrants, entrant pattern);

/* Adds what one channel was sent and heard. Keys are right if they are in the right order. */
void tally_add(tally *sum, const char *sent, size_t sent_count, const char *got, size_t got_count);

#endif
