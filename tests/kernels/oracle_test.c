/* Each kernel that this CPU runs, against the textbook in double precision. */
#include <complex.h>
#include <stdlib.h>
#include <tonedial/detector.h>

#include "detect/maths.h"
#include "detect/tables.h"
#include "support/random.h"
#include "support/suite.h"

static td_tables tables;

static const td_kernel *use_kernel(int index)
{
    td_profile profile;
    td_profile_init(&profile, sizeof profile);
    td_tables_init(&tables, &profile, td_kernel_named(td_kernel_name((size_t)index)));
    return tables.kernel;
}

static double radians(double hz)
{
    return 2 * M_PI * hz / TD_RATE_HZ;
}

/* Goertzel's recurrence over a step, with the phase taken at the step's middle. */
static double complex goertzel(const int16_t *step, double hz)
{
    double last = 0, before = 0;
    for (int n = 0; n < TD_STEP; n++) {
        const double next = step[n] + 2 * cos(radians(hz)) * last - before;
        before = last;
        last = next;
    }
    return (last - cexp(-I * radians(hz)) * before) * cexp(-I * radians(hz) * (TD_STEP - 1) / 2);
}

static void listen_to(td_gate *gate, const int16_t *step)
{
    _Alignas(64) int16_t history[TD_HISTORY];
    ck_assert_uint_eq(tables.kernel->listen(gate, (td_history){history, TD_STEP}, step, 1,
                                            &tables.bank, &tables.gate),
                      1);
}

START_TEST(the_bank_is_the_goertzel_recurrence)
{
    use_kernel(_i);
    uint64_t seed = 1;
    td_gate gate = {0};
    for (int round = 0; round < 400; round++) {
        /* Noise, and the full-scale square waves that make the largest sums. */
        int16_t step[TD_STEP];
        const double turn = radians(td_tone_hz[round / 2 % TD_TONES]);
        for (int n = 0; n < TD_STEP; n++)
            step[n] = (int16_t)(round % 2                   ? random_between(&seed, -32768, 32767)
                                : cos(turn * n + round) > 0 ? INT16_MAX
                                                            : INT16_MIN);
        listen_to(&gate, step);
        for (int tone = 0; tone < TD_TONES; tone++) {
            const double complex bin =
                (gate.bin_re[tone] + I * gate.bin_im[tone]) * 2 / TD_BANK_ONE;
            /* The rounding of 11-bit coefficients: 68 dB below a full-scale tone's bin. */
            ck_assert_double_lt(cabs(bin - goertzel(step, td_tone_hz[tone])), 4e-4 * 32768 * 40);
        }
    }
}

START_TEST(the_gate_gives_a_lone_tone_all_the_power_and_stays_shut)
{
    use_kernel(_i);
    for (int tone = 0; tone < TD_TONES; tone++) {
        td_gate gate = {0};
        for (int first = 0; first < 30 * TD_STEP; first += TD_STEP) {
            int16_t step[TD_STEP];
            for (int n = 0; n < TD_STEP; n++)
                step[n] = (int16_t)lrint(32767 * cos(radians(td_tone_hz[tone]) * (first + n)));
            listen_to(&gate, step);
            ck_assert(!td_gate_is_open(gate.tones));
        }
        ck_assert_float_eq_tol(hypotf(gate.share_re[tone], gate.share_im[tone]), 1, 0.05f);
    }
}

enum { POINTS = 20, SAMPLES = 880, LOW = 1, HIGH = 6 };

static void halved_tones(int16_t samples[SAMPLES], const td_sinusoid two[2])
{
    for (int n = 0; n < SAMPLES; n++) {
        double sum = 0;
        for (int i = 0; i < 2; i++)
            sum += two[i].amplitude * cos(2 * M_PI * (two[i].phase + (double)two[i].frequency * n));
        samples[n] = (int16_t)lrint(sum);
    }
}

START_TEST(the_envelope_has_each_amplitude_and_the_scan_finds_each_frequency)
{
    const td_kernel *kernel = use_kernel(_i);
    for (int point = 0; point < TD_GRID; point++) {
        const int other = TD_GRID - 1 - point;
        const td_sinusoid two[] = {
            {8000, 0.1f, td_tone_hz[LOW] * (1 + td_grid_error(&tables, point)) / TD_RATE_HZ},
            {4000, 0.7f, td_tone_hz[HIGH] * (1 + td_grid_error(&tables, other)) / TD_RATE_HZ},
        };
        _Alignas(64) int16_t samples[SAMPLES];
        halved_tones(samples, two);
        td_pair points[POINTS];
        kernel->envelope(points, samples, POINTS, &tables.probes[LOW], &tables.probes[HIGH]);
        for (int i = 0; i < POINTS; i++) { /* the window droops by 9% at 2.5% of the high tone */
            ck_assert_float_eq_tol(hypotf(points[i][0], points[i][1]) / 16000, 0.99f, 0.02f);
            ck_assert_float_eq_tol(hypotf(points[i][2], points[i][3]) / 8000, 0.955f, 0.05f);
        }
        int best[2];
        kernel->scan(best, points, POINTS, &tables.grids[LOW], &tables.grids[HIGH]);
        ck_assert_int_eq(best[0], point);
        ck_assert_int_eq(best[1], other);
    }
}

START_TEST(subtracting_two_tones_leaves_only_rounding)
{
    const td_sinusoid two[] = {{9000, 0.3f, 0.0871f}, {7000, -0.4f, 0.2041f}};
    _Alignas(64) int16_t samples[SAMPLES], rest[SAMPLES];
    halved_tones(samples, two);
    use_kernel(_i)->subtract(rest, samples, SAMPLES, two);
    for (int n = 0; n < SAMPLES; n++)
        ck_assert_int_le(abs(rest[n]), 16); /* 60 dB down */
}

START_TEST(a_correlation_is_the_sum_of_products)
{
    uint64_t seed = 2;
    int16_t samples[SAMPLES + 3];
    for (int n = 0; n < COUNT(samples); n++)
        samples[n] = (int16_t)random_between(&seed, -8000, 16383);
    double sum = 0;
    for (int n = 0; n < SAMPLES; n++)
        sum += (double)samples[n] * samples[n + 3];
    ck_assert_double_eq_tol(use_kernel(_i)->correlate(samples, samples + 3, SAMPLES) / sum, 1,
                            1e-5);
}

static double bin_power(const int16_t *samples, int count, double tilt, int bin)
{
    double complex sum = 0;
    for (int n = 0; n < count; n++) {
        const double place = (n + 0.5) / count;
        sum += (samples[n + 1] - tilt * samples[n]) * place * (1 - place) *
               cexp(-2 * I * M_PI * n * (bin + 0.5) / TD_SPECTRUM);
    }
    return creal(sum * conj(sum));
}

START_TEST(the_spectrum_is_the_fourier_transform)
{
    enum { FIRST = 40, MEAN_END = 256, PEAK_END = 448, COUNT = 333 }; /* 312 Hz, 2 and 3.5 kHz */
    uint64_t seed = 3;
    int16_t samples[COUNT + 1];
    for (int n = 0; n <= COUNT; n++)
        samples[n] = (int16_t)(1000 * random_normal(&seed));
    td_spectrum got;
    use_kernel(_i)->spectrum(&got, samples, COUNT, 0.5f, &tables.spectrum);
    double peak = 0, mean = 0, mean_log2 = 0;
    for (int bin = FIRST; bin < PEAK_END; bin++) {
        const double power = bin_power(samples, COUNT, 0.5, bin);
        ck_assert_double_eq_tol(got.power[bin] / power, 1, 1e-2);
        peak = fmax(peak, power);
        mean += bin < MEAN_END ? power / (MEAN_END - FIRST) : 0;
        mean_log2 += bin < MEAN_END ? log2(power) / (MEAN_END - FIRST) : 0;
    }
    ck_assert_double_eq_tol(got.peak / peak, 1, 1e-4);
    ck_assert_double_eq_tol(got.mean / mean, 1, 1e-4);
    ck_assert_double_eq_tol(got.mean_log2, mean_log2, 0.02);
}

START_TEST(the_portable_maths_agree_with_the_library)
{
    uint64_t seed = 4;
    for (int i = 0; i < 2000; i++) {
        const float power = (float)pow(10, random_between(&seed, -12, 12));
        const float x = (float)random_normal(&seed), y = (float)random_normal(&seed);
        ck_assert_float_eq_tol(td_db(power), 10 * log10f(power), 0.001f);
        ck_assert_float_eq_tol(td_angle(x, y), atan2f(y, x), 0.0007f);
    }
}

void add_tests(TCase *tests)
{
    int kernels = 0;
    while (td_kernel_name((size_t)kernels))
        kernels++;
    tcase_add_loop_test(tests, the_bank_is_the_goertzel_recurrence, 0, kernels);
    tcase_add_loop_test(tests, the_gate_gives_a_lone_tone_all_the_power_and_stays_shut, 0, kernels);
    tcase_add_loop_test(tests, the_envelope_has_each_amplitude_and_the_scan_finds_each_frequency, 0,
                        kernels);
    tcase_add_loop_test(tests, subtracting_two_tones_leaves_only_rounding, 0, kernels);
    tcase_add_loop_test(tests, a_correlation_is_the_sum_of_products, 0, kernels);
    tcase_add_loop_test(tests, the_spectrum_is_the_fourier_transform, 0, kernels);
    tcase_add_test(tests, the_portable_maths_agree_with_the_library);
}
