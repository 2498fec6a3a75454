#include "bench/race.h"

#include <stdio.h>

#include "apps/lib/dialling/heard.h"

void race(const entrant *entrants, size_t count, result *out)
{
    double ns[MAX_LINES][MAX_ROUNDS], ratios[MAX_LINES][MAX_ROUNDS];
    line *lines = &out->lines[out->count];
    for (size_t i = 0; i < count; i++) {
        result_add(out, entrants[i].ours, "%s", entrants[i].name)->has_keys = true;
        entrants[i].lap(&entrants[i], &lines[i].keys);
    }
    for (size_t round = 0; round < bench.rounds; round++)
        for (size_t i = 0; i < count; i++) {
            ns[i][round] = 1e9 * entrants[i].lap(&entrants[i], NULL) / entrants[i].samples;
            const double cost = ns[i][round] / ns[0][round];
            ratios[i][round] = out->row->unit == TIMES_AS_MUCH ? cost : 1 / cost;
        }
    for (size_t i = 0; i < count; i++) {
        if (out->row->unit != TIMES_FASTER) /* which is not one core's time */
            lines[i].ns = spread_of(ns[i], bench.rounds);
        lines[i].value = spread_of(ratios[i], bench.rounds);
    }
}

size_t enter_kernels(entrant *entrants, entrant pattern)
{
    for (size_t i = 0; i < bench.kernel_count; i++) {
        entrants[i] = pattern;
        entrants[i].ours = true;
        entrants[i].kernel = bench.kernels[i];
        snprintf(entrants[i].name, sizeof entrants[i].name, "%s", bench.kernels[i]);
    }
    return bench.kernel_count;
}

void tally_add(tally *sum, const char *sent, size_t sent_count, const char *got, size_t got_count)
{
    const size_t right = keys_in_common(sent, sent_count, got, got_count);
    sum->sent += sent_count;
    sum->right += right;
    sum->false_keys += got_count - right;
}
