/* One DFT bin at 1750 Hz is taken over blocks of 10 ms. Its share of a block's power tells a tone
 * from speech and noise, and its phase advance from block to block gives the frequency. */
#include "access/burst.h"

enum {
    BURST_HZ = 1750,
    BLOCKS_A_SECOND = 100, /* a tone that is 25 Hz off then loses only 0.9 dB */
    ON_BLOCKS = 20,        /* radios send 300 ms or more; no vowel holds one harmonic this long */
    OFF_BLOCKS = 4,        /* a shorter dropout is bridged */
};

static const float tolerance_hz = 28;   /* encoders keep to 25 Hz, and we measure to 3 */
static const float least_share = 0.4f;  /* of the power: a tone 0 dB over noise has 0.5 */
static const float least_power = 5e-5f; /* -40 dBm0 */

void td_burst_tables_init(td_burst_tables *tables, uint32_t rate_hz)
{
    tables->block = rate_hz / BLOCKS_A_SECOND;
    tables->block_hz = (float)rate_hz / (float)tables->block;
    tables->step = td_complex_advance(BURST_HZ, 1, rate_hz);
    tables->block_step = td_complex_advance(BURST_HZ, tables->block, rate_hz);
}

size_t td_burst_room(const td_burst *burst, const td_burst_tables *tables)
{
    return tables->block - burst->filled;
}

static void take_hit(td_burst *burst, const td_burst_tables *tables, float power, uint64_t now)
{
    if (!burst->hits) {
        burst->start = now - tables->block;
    } else if (!burst->misses) {
        const td_complex expected = td_complex_product(burst->last, tables->block_step);
        const td_complex advance = td_complex_product(burst->sum, td_complex_conjugate(expected));
        burst->advance = td_complex_sum(burst->advance, td_complex_unit(advance));
    }
    burst->misses = 0;
    burst->power += power;
    burst->tone.end = now;
    if (burst->tone.nominal_hz || ++burst->hits < ON_BLOCKS)
        return;
    /* The advances of a steady tone all point one way. Those of a glide or a trill do not. */
    const float steady = 0.8f * ON_BLOCKS;
    const float error_hz = td_complex_turns(burst->advance) * tables->block_hz;
    if (td_complex_power(burst->advance) >= steady * steady && fabsf(error_hz) <= tolerance_hz)
        burst->tone = (td_access_tone){BURST_HZ, BURST_HZ + error_hz, burst->power / ON_BLOCKS,
                                       burst->start, now};
    else
        *burst = (td_burst){0};
}

static void end_block(td_burst *burst, const td_burst_tables *tables, uint64_t now)
{
    /* Both as the square of a sine's peak. A DC offset is no part of the audio. */
    const double count = tables->block, scale = 1 / (count * 32768.0 * 32768.0);
    const double all = 2 * scale * ((double)burst->energy - burst->total / count * burst->total);
    const float power = (float)(4 * scale / count * td_complex_power(burst->sum));
    if (power >= least_power && power >= least_share * all)
        take_hit(burst, tables, power, now);
    else if (++burst->misses >= OFF_BLOCKS || !burst->hits)
        *burst = (td_burst){0};
    burst->last = burst->sum;
    burst->sum = (td_complex){0};
    burst->energy = burst->total = 0;
    burst->filled = 0;
}

void td_burst_feed(td_burst *burst, const td_burst_tables *tables, const int16_t *samples,
                   size_t count, uint64_t now)
{
    td_complex sum = burst->sum;
    for (size_t i = 0; i < count; i++) {
        sum = td_complex_product(sum, tables->step);
        sum.re += samples[i];
        burst->total += samples[i];
        burst->energy += samples[i] * samples[i];
    }
    burst->sum = sum;
    burst->filled += count;
    if (burst->filled == tables->block)
        end_block(burst, tables, now);
}
