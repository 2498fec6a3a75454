/* The detector's hot loops, as one table row for each instruction set.
 *
 * Every kernel gives the same bits: integer sums are exact, and floats are added lane by lane in an
 * order that loops.h fixes for all. Samples are halved on the way in, so that the sum or the
 * difference of two still fits 16 bits; the history holds them halved. */
#ifndef TD_KERNELS_KERNEL_H
#define TD_KERNELS_KERNEL_H

#include <tonedial/base.h>

#include "common/keys.h"

enum {
    TD_RATE_HZ = 8000,
    TD_STEP = 80,  /* samples between two runs of the bank: 10 ms */
    TD_SLICE = 40, /* samples between two points of a tone's envelope: 5 ms */
    TD_HISTORY_STEPS = 16,
    TD_HISTORY = TD_HISTORY_STEPS * TD_STEP,
    TD_GRID = 16,          /* frequencies that a scan tries for each tone */
    TD_LANES = 16,         /* samples in one multiply-add; lengths are multiples of this */
    TD_BANK_ONE = 1 << 10, /* the largest scales at which full-scale sums fit 32 bits */
    TD_PROBE_ONE = 1 << 11,
};

typedef float td_f32x8 __attribute__((vector_size(32), aligned(16)));
typedef int32_t td_i32x8 __attribute__((vector_size(32), aligned(16)));

/* A complex value for each of a key's tones: low real, low imaginary, high real, high imaginary. */
typedef float td_pair __attribute__((vector_size(16)));

/* The Goertzel recurrence of all eight tones, unrolled over a step into a matrix. Cosines are even
 * about the step's middle and sines odd, so the step is first folded into 40 sums and 40
 * differences. Each group of eight is multiplied four times, with the tones turned by one lane each
 * time, which spares the kernels all broadcasts: lane l of turn t belongs to td_bank_tone(l, t). */
enum { TD_BANK_GROUPS = TD_STEP / 2 / 8, TD_BANK_TURNS = 4 };
typedef struct td_bank {
    struct {
        _Alignas(64) int16_t cosine[TD_TONES][2];
        int16_t sine[TD_TONES][2];
    } group[TD_BANK_GROUPS][TD_BANK_TURNS];
} td_bank;

static inline int td_bank_tone(int lane, int turn)
{
    return (lane & 4) + ((lane + turn) & 3);
}

/* What a channel's bank remembers. Bins are in units of TD_BANK_ONE * TD_STEP / 4 of amplitude. */
typedef struct td_gate {
    td_f32x8 bin_re, bin_im; /* of the last step, with the phase at its middle */
    /* A running mean of each bin times its conjugate a step before, over the energy. Its size is
     * the share of the power that a steady tone holds; its angle is the tone's turn in a step. */
    td_f32x8 share_re, share_im;
    float energy;   /* of the last step: the sum of squares of the halved samples, less hum */
    uint32_t tones; /* a bit for each tone whose share is above the limit */
    uint64_t steps; /* so far */
} td_gate;

/* A ring of a channel's last steps. The same slot of all channels lies together, so that channels
 * which take turns write to memory in one run. */
typedef struct td_history {
    int16_t *first;
    size_t stride; /* in samples, from slot to slot */
} td_history;

static inline int16_t *td_history_slot(td_history history, uint64_t step)
{
    return history.first + step % TD_HISTORY_STEPS * history.stride;
}

typedef struct td_gate_limits {
    float share, energy;
} td_gate_limits;

/* Whether td_gate.tones has a tone of each group. */
static inline bool td_gate_is_open(uint32_t tones)
{
    return (tones & 0x0f) && (tones & 0xf0);
}

/* One tone under a Hann window of two slices, which keeps the key's other tone out. */
typedef struct td_probe {
    _Alignas(32) int16_t re[2 * TD_SLICE];
    int16_t im[2 * TD_SLICE];
} td_probe;

/* For frequencies around one tone, the turn that the phase makes in a slice. */
typedef struct td_grid {
    td_f32x8 re[TD_GRID / 8], im[TD_GRID / 8];
} td_grid;

/* amplitude * cos(2 pi (phase + n * frequency)) at sample n. */
typedef struct td_sinusoid {
    float amplitude, phase, frequency;
} td_sinusoid;

/* A transform of 1,024 real samples with no shuffles. Its bins lie at k + 1/2, so those of k = 16q
 * to 16q + 7 mirror onto all the others; the lanes take these eight, and q runs down an ordinary
 * transform of 64 whole vectors. */
enum { TD_SPECTRUM = 1024, TD_SPECTRUM_ROWS = 64 };
typedef struct td_spectrum_turns {
    struct td_lane_turn {
        td_f32x8 re, im;
    } coarse[TD_SPECTRUM / TD_SPECTRUM_ROWS], fine[TD_SPECTRUM_ROWS];
    float row_re[TD_SPECTRUM_ROWS / 2], row_im[TD_SPECTRUM_ROWS / 2];
    uint8_t bit_reversed[TD_SPECTRUM_ROWS];
} td_spectrum_turns;

/* Powers of bins, from 312 Hz up: CTCSS and hum lie below. */
enum { TD_FIRST_BIN = 40, TD_END_BIN = 448 };
typedef struct td_spectrum {
    float peak;      /* up to 3.5 kHz */
    float mean;      /* up to 2 kHz, which every input rate has */
    float mean_log2; /* the same bins */
    float power[TD_END_BIN];
} td_spectrum;

/* The peak that a tone of amplitude 1 makes: the window's mean is 1/6, and samples are halved. */
static inline float td_spectrum_gain(int count)
{
    return (float)(count * count) / (24 * 24);
}

typedef struct td_kernel {
    /* Runs the bank and the gate over whole steps, and stops early after a step that leaves the
     * gate open. Returns the steps done. */
    size_t (*listen)(td_gate *gate, td_history history, const int16_t *samples, size_t steps,
                     const td_bank *bank, const td_gate_limits *limits);
    /* Both tones' complex amplitudes, each slice. Reads count + 1 slices of halved samples. */
    void (*envelope)(td_pair *envelope, const int16_t *samples, size_t count, const td_probe *low,
                     const td_probe *high);
    /* For each tone, the grid point at which some last part of the envelope adds up best. */
    void (*scan)(int best[2], const td_pair *envelope, size_t count, const td_grid *low,
                 const td_grid *high);
    /* Takes two sinusoids out of a run of halved samples. */
    void (*subtract)(int16_t *rest, const int16_t *samples, size_t count, const td_sinusoid two[2]);
    /* The sum of products of two runs of halved samples. */
    float (*correlate)(const int16_t *a, const int16_t *b, size_t count);
    /* The spectrum of samples[n + 1] - tilt * samples[n], under a parabolic window. */
    void (*spectrum)(td_spectrum *spectrum, const int16_t *samples, size_t count, float tilt,
                     const td_spectrum_turns *turns);
    const struct td_input_kernel *input; /* see input.h */
} td_kernel;

extern const td_kernel td_kernel_scalar, td_kernel_sse2, td_kernel_avx2, td_kernel_avx512,
    td_kernel_neon;

/* The kernel that td_kernel_name calls so; NULL if this CPU cannot run it. */
const td_kernel *td_kernel_named(const char *name);

#endif
