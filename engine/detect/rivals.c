#include "detect/rivals.h"

/* What a tone loses for being out of tune, in units of the noise: noise has some ten frequencies to
 * try, and few senders are far off. */
#define SURPRISE 3.5f

/* Points overlap by half, so the noise of their sum is this much more than that of as many. */
#define OVERLAP 1.33f

typedef struct contest {
    const td_fit *fit;
    const td_tables *tables;
    const int16_t *samples;
    int count;
    td_pair noise;
} contest;

/* The coherent power of a key's tones. */
static td_pair score(const contest *self, int key)
{
    const td_tables *tables = self->tables;
    const td_kernel *kernel = tables->kernel;
    const int low = td_low_tone(key), high = td_high_tone(key), count = self->count;
    td_pair envelope[TD_MAX_POINTS + 1], found = self->fit->turn;
    kernel->envelope(envelope, self->samples, count, &tables->probes[low], &tables->probes[high]);
    if (key != self->fit->key) {
        int best[2];
        kernel->scan(best, envelope, count, &tables->grids[low], &tables->grids[high]);
        found = td_grid_turn(tables, key, best);
    }
    /* By Horner's rule, as only the whole sums are wanted. */
    const td_pair nominal = td_nominal_turn(tables, key);
    td_pair in_tune = {0}, as_found = {0};
    for (int k = 0; k < count; k++) {
        in_tune = td_times(in_tune, nominal) + envelope[k];
        as_found = td_times(as_found, found) + envelope[k];
    }
    return td_maxima(td_power(in_tune), td_power(as_found) - SURPRISE * self->noise);
}

/* If one tone is only noise, the fit has chosen the span in which that noise looks best. The other
 * tone then goes on beyond it, at over half of its amplitude. */
int td_last_of_either_tone(const td_fit *fit)
{
    td_pair sum = {0};
    float best = 0;
    int last = fit->last;
    for (int k = fit->last; k < fit->points; k++) {
        sum += td_dot(fit->envelope[k], fit->mean) / td_power(fit->mean) - 0.5f;
        if (td_larger_of(sum) > best) {
            best = td_larger_of(sum);
            last = k + 1;
        }
    }
    return last;
}

td_rivals td_find_rivals(const td_fit *fit, const td_tables *tables, const td_window *window)
{
    const int count = td_last_of_either_tone(fit) - fit->first;
    contest all = {fit, tables, window->samples + fit->first * TD_SLICE, count,
                   .noise = td_wobble(fit) * td_power(fit->mean) * (OVERLAP * (float)count) + 1};
    const td_pair own = score(&all, fit->key);
    int row = td_key_row(fit->key), column = td_key_column(fit->key);
    float low = 0, high = 0;
    /* Three keys along a diagonal of the keypad have the other six tones. */
    for (int i = 1; i < TD_GROUP_TONES; i++) {
        const int key = td_key_of((td_key_row(fit->key) + i) % TD_GROUP_TONES,
                                  TD_GROUP_TONES + (td_key_column(fit->key) + i) % TD_GROUP_TONES);
        const td_pair other = score(&all, key);
        if (other[TD_LOW] > low) {
            low = other[TD_LOW];
            row = low > own[TD_LOW] ? td_key_row(key) : row;
        }
        if (other[TD_HIGH] > high) {
            high = other[TD_HIGH];
            column = high > own[TD_HIGH] ? td_key_column(key) : column;
        }
    }
    const td_pair lead = (own - td_both(low, high)) / all.noise;
    return (td_rivals){td_min(lead[TD_LOW], lead[TD_HIGH]),
                       td_key_of(row, TD_GROUP_TONES + column)};
}
