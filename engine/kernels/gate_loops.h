/* The loops of the gate: see td_gate. `listen` is the one that runs on all audio. */
#include "kernels/primitives.h"

static inline td_bins bins_of(const int16_t *halved, const td_bank *bank)
{
    /* Halving and the one-sided spectrum each take a factor of 2. */
    const td_f32x8 bins = to_floats(bank_bins(halved, bank)) * (4.0f / (TD_BANK_ONE * TD_STEP));
    return (td_bins){__builtin_shufflevector(bins, bins, 0, 1, 2, 3),
                     __builtin_shufflevector(bins, bins, 4, 5, 6, 7)};
}

/* The power that a bin would have if all that passes the noise filter were white. It is taken from
 * the middle of the step, so that the filter needs no samples of another. */
static inline float noise_of(const int16_t *step)
{
    enum { SAMPLES = 48, FIRST = (TD_STEP - SAMPLES) / 2, SHIFT = 4 };
    td_i32x8 squares = {0};
    for (int n = FIRST; n < FIRST + SAMPLES; n += TD_LANES) {
        const td_i16x16 centre = load(step + n);
        const td_i16x16 filtered = (load(step + n - 2) >> SHIFT) + (load(step + n + 2) >> SHIFT) -
                                   (centre >> (SHIFT - 1)) - (centre >> (SHIFT + 1));
        add_pairs(&squares, filtered, filtered);
    }
    return total(to_floats(squares)) *
           ((1 << 2 * SHIFT) / (TD_NOISE_FILTER_GAIN * SAMPLES) * 4 / TD_STEP);
}

static inline bool reaches(td_f32x4 lanes, float limit)
{
    return lanes_reaching(__builtin_shufflevector(lanes, lanes, 0, 1, 2, 3, 0, 1, 2, 3), limit);
}

static size_t listen(td_gate *restrict gate, td_history history, const int16_t *samples,
                     size_t steps, const td_bank *bank, const td_gate_limits *limits)
{
    size_t done = 0;
    do {
        const int16_t *step = samples + done * TD_STEP;
        int16_t *halved = td_history_slot(history, gate->steps++);
        for (int n = 0; n < TD_STEP; n += TD_LANES)
            *(td_i16x16 *)(halved + n) = load(step + n) >> 1;
        const float noise = noise_of(step);
        /* This spares the bank an eighth of speech, and all of a closed squelch. */
        const td_bins bins = noise < limits->least_noise ? (td_bins){0} : bins_of(halved, bank);
        td_group_step(&gate->high, bins, noise + limits->least_noise);
        gate->is_open = reaches(td_bins_power(gate->high.coherent), limits->snr * limits->snr);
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
        const td_bins bins = bins_of(td_history_slot(history, step), bank);
        const td_f32x4 power = td_bins_power(bins);
        const float sum = (power[0] + power[2]) + (power[1] + power[3]);
        td_group_step(group, bins, sum / TD_GROUP_TONES + least_noise);
    }
}
