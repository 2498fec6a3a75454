#include "detect/tables.h"

#include <math.h>

/* The gate opens when a tone of each group holds this share of the power. Each tone of a key at
 * -9 dB SNR holds 5.6%, and white noise alone shows about 1%. */
#define GATE_SHARE 0.03f

/* After a faint key it opens at this part of that, as the next is worth the fits of noise. */
#define FAINT_GATE 0.6f

static double radians_per_sample(double hz)
{
    return 2 * M_PI * hz / TD_RATE_HZ;
}

static void design_bank(td_bank *bank)
{
    for (int n = 0; n < TD_STEP / 2; n++)
        for (int turn = 0; turn < TD_BANK_TURNS; turn++)
            for (int lane = n % 8 / 2; lane < TD_TONES; lane += 4) {
                const double hz = td_tone_hz[td_bank_tone(lane, turn)];
                const double angle = radians_per_sample(hz) * ((TD_STEP - 1) / 2.0 - n);
                bank->group[n / 8][turn].cosine[lane][n % 2] = lrint(TD_BANK_ONE * cos(angle));
                bank->group[n / 8][turn].sine[lane][n % 2] = lrint(TD_BANK_ONE * sin(angle));
            }
}

static void design_probe(td_probe *probe, const double *window, double hz)
{
    for (int n = 0; n < 2 * TD_SLICE; n++) {
        const double from_middle = n + 0.5 - TD_SLICE;
        probe->re[n] = lrint(window[n] * cos(radians_per_sample(hz) * from_middle));
        probe->im[n] = lrint(window[n] * -sin(radians_per_sample(hz) * from_middle));
    }
}

static void design_grid(td_grid *grid, const td_tables *tables, double hz)
{
    for (int point = 0; point < TD_GRID; point++) {
        const double turn = radians_per_sample(hz * (1 + td_grid_error(tables, point))) * TD_SLICE;
        grid->re[point / 8][point % 8] = (float)cos(turn);
        grid->im[point / 8][point % 8] = (float)sin(turn);
    }
}

static struct td_lane_turn lane_turn(int sample)
{
    struct td_lane_turn turn;
    for (int lane = 0; lane < 8; lane++) {
        turn.re[lane] = (float)cos(2 * M_PI * sample * (lane + 0.5) / TD_SPECTRUM);
        turn.im[lane] = (float)-sin(2 * M_PI * sample * (lane + 0.5) / TD_SPECTRUM);
    }
    return turn;
}

static void design_spectrum(td_spectrum_turns *turns)
{
    for (int m = 0; m < TD_SPECTRUM / TD_SPECTRUM_ROWS; m++)
        turns->coarse[m] = lane_turn(m * TD_SPECTRUM_ROWS);
    turns->bit_reversed[0] = 0;
    for (int row = 0; row < TD_SPECTRUM_ROWS; row++) {
        turns->fine[row] = lane_turn(row);
        turns->bit_reversed[row] =
            turns->bit_reversed[row / 2] / 2 + row % 2 * TD_SPECTRUM_ROWS / 2;
    }
    for (int k = 0; k < TD_SPECTRUM_ROWS / 2; k++) {
        turns->row_re[k] = (float)cos(2 * M_PI * k / TD_SPECTRUM_ROWS);
        turns->row_im[k] = (float)-sin(2 * M_PI * k / TD_SPECTRUM_ROWS);
    }
}

void td_tables_init(td_tables *tables, const td_profile *profile, const td_kernel *kernel)
{
    tables->profile = *profile;
    tables->kernel = kernel;
    tables->grid_spacing = 2 * fmaxf(profile->max_frequency_error_pct, 2) / 100 / (TD_GRID - 1);
    design_bank(&tables->bank);
    design_spectrum(&tables->spectrum);
    double window[2 * TD_SLICE];
    for (int n = 0; n < 2 * TD_SLICE; n++) {
        window[n] = TD_PROBE_ONE * (1 + cos(M_PI * (n + 0.5 - TD_SLICE) / TD_SLICE)) / 2;
        tables->probe_window[n] = (float)window[n];
    }
    for (int tone = 0; tone < TD_TONES; tone++) {
        design_probe(&tables->probes[tone], window, td_tone_hz[tone]);
        const double turn = radians_per_sample(td_tone_hz[tone]) * TD_STEP;
        tables->turn_re[tone] = (float)cos(turn);
        tables->turn_im[tone] = (float)sin(turn);
        tables->least_cosine[tone] =
            (float)cos(fmin(turn * profile->max_frequency_error_pct / 100, M_PI));
        design_grid(&tables->grids[tone], tables, td_tone_hz[tone]);
    }
    for (int length = 1; length <= TD_MAX_POINTS; length++)
        tables->length_weight[length] = (float)pow(length, -2.2);

    /* Half of the weaker tone's share at the most twist, if that is less. */
    const double twist_db = fmaxf(profile->max_high_twist_db, profile->max_low_twist_db);
    tables->gate.share = (float)fmin(GATE_SHARE, 0.6 / (1 + pow(10, twist_db / 10)));
    /* Added to the energy of two steps, this shuts the gate well below the lowest level. */
    const double amplitude = 32768 * pow(10, (profile->min_level_dbm0 - TD_FULL_SCALE_DBM0) / 20);
    tables->gate.energy = (float)(TD_STEP * amplitude * amplitude / 8);
    tables->faint_gate = (td_gate_limits){tables->gate.share * FAINT_GATE, tables->gate.energy};
}
