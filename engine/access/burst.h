/* The 1750 Hz tone burst: a tone that holds most of the audio's power for a fifth of a second. */
#ifndef TD_ACCESS_BURST_H
#define TD_ACCESS_BURST_H

#include "access/tone.h"

typedef struct td_burst_tables {
    uint32_t block; /* samples */
    float block_hz; /* blocks a second */
    td_complex step, block_step;
} td_burst_tables;

/* All 0 is silence. */
typedef struct td_burst {
    uint32_t filled; /* samples of the present block, with: */
    int32_t total;
    int64_t energy;
    td_complex sum;
    td_complex last;    /* the block before */
    td_complex advance; /* the sum of the phase advances from block to block */
    float power;        /* summed over the blocks that had the tone */
    uint32_t hits, misses;
    uint64_t start;
    td_access_tone tone;
} td_burst;

void td_burst_tables_init(td_burst_tables *tables, uint32_t rate_hz);

/* Samples until the next decision. Feed no more than that at once; `now` is the clock after them.
 */
size_t td_burst_room(const td_burst *burst, const td_burst_tables *tables);
void td_burst_feed(td_burst *burst, const td_burst_tables *tables, const int16_t *samples,
                   size_t count, uint64_t now);

#endif
