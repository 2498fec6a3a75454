/* The loops of the gate: see td_gate. `listen` is the one that runs on all audio. */
#include "kernels/primitives.h"

enum { STEP_VECTORS = TD_STEP / TD_SHORTS };

/* Two vectors of a folded step, from a vector of its samples and the one that mirrors it. */
#if TD_BLOCKS == 1
static inline void fold_two_rows(td_shorts rows[2], td_shorts early, td_shorts late)
{
    rows[0] = early + reversed(late);
    rows[1] = early - reversed(late);
}
#endif

static TD_INLINE td_bins bins_of(const td_shorts halved[STEP_VECTORS], const td_bank *bank)
{
    td_ints sums[TD_PARTS][TD_GROUP_TONES] = {{{0}}}, totals[TD_PARTS];
    for (int i = 0; i < STEP_VECTORS; i += 2) {
        td_shorts rows[2];
        fold_two_rows(rows, halved[i / 2], halved[STEP_VECTORS - 1 - i / 2]);
        for (int row = i; row < i + 2 && row < STEP_VECTORS; row++)
            for (int tone = 0; tone < TD_GROUP_TONES; tone++)
                sums[row % TD_PARTS][tone] =
                    add_products(sums[row % TD_PARTS][tone], rows[row - i],
                                 load_taps(bank->taps[tone] + row * TD_SHORTS));
    }
    /* Halving and the one-sided spectrum each take a factor of 2. */
    for (int part = 0; part < TD_PARTS; part++)
        totals[part] =
            (td_ints)(to_floats(block_totals(sums[part])) * (4.0f / (TD_BANK_ONE * TD_STEP)));
    return (td_bins){(td_f32x4)block_of(totals, 0), (td_f32x4)block_of(totals, 1)};
}

/* The power that a bin would have if all that passes the noise filter were white. It is taken from
 * the middle of the step, so that the filter needs no samples of another. */
static inline float noise_of(const int16_t *step)
{
    /* At a sixteenth of their size, the squares of full-scale samples add up within 32 bits. */
    enum { SAMPLES = 48, FIRST = (TD_STEP - SAMPLES) / 2, SMALLER = 16, GAIN = 65536 / SMALLER };
    td_ints squares = {0};
    for (int n = FIRST; n < FIRST + SAMPLES; n += TD_SHORTS) {
        const td_shorts filtered = scaled(load(step + n - 2), GAIN) +
                                   scaled(load(step + n + 2), GAIN) -
                                   scaled(load(step + n), (int16_t)(TD_NOISE_FILTER_CENTRE * GAIN));
        squares = add_products(squares, filtered, filtered);
    }
    return (float)integer_total(squares)[0] *
           (SMALLER * SMALLER / (TD_NOISE_FILTER_GAIN * SAMPLES) * 4 / TD_STEP);
}

static size_t listen(td_gate *restrict gate, td_history history, const int16_t *samples,
                     size_t steps, const td_bank *bank, const td_gate_limits *limits)
{
    size_t done = 0;
    do {
        const int16_t *step = samples + done * TD_STEP;
        int16_t *slot = td_history_slot(history, gate->steps++);
        const float noise = noise_of(step);
        td_shorts halved[STEP_VECTORS];
        for (int i = 0; i < STEP_VECTORS; i++)
            halved[i] = load(step + i * TD_SHORTS) >> 1;
        for (int i = 0; i < STEP_VECTORS; i++)
            store(slot + i * TD_SHORTS, halved[i]);
        /* This spares the bank an eighth of speech, and all of a closed squelch. */
        const td_bins bins = noise < limits->least_noise ? (td_bins){0} : bins_of(halved, bank);
        td_group_step(&gate->high, bins, noise + limits->least_noise);
        gate->is_open = any_reaches(td_bins_power(gate->high.coherent), limits->snr * limits->snr);
        if (gate->is_open && !gate->wake)
            gate->wake = gate->steps;
    } while (++done < steps && gate->steps != gate->wake);
    return done;
}

static void catch_up(td_group *restrict group, td_history history, uint64_t first, uint64_t end,
                     const td_bank *bank)
{
    const float least_noise = 0.01f; /* a tenth of the last bit, squared */
    for (uint64_t step = first; step < end; step++) {
        td_shorts halved[STEP_VECTORS];
        for (int i = 0; i < STEP_VECTORS; i++)
            halved[i] = load(td_history_slot(history, step) + i * TD_SHORTS);
        const td_bins bins = bins_of(halved, bank);
        td_f32x4 sum = td_bins_power(bins);
        sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
        td_group_step(group, bins, (sum[0] + sum[1]) / TD_GROUP_TONES + least_noise);
    }
}
