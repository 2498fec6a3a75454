/* Decoding and resampling, in every kernel. */
#include <math.h>
#include <stdlib.h>
#include <tonedial/detector.h>

#include "common/block.h"
#include "common/encoding.h"
#include "detect/resampler.h"
#include "support/random.h"
#include "support/suite.h"

static const td_input_kernel *kernel_at(size_t index)
{
    return td_kernel_name(index) ? td_kernel_named(td_kernel_name(index))->input : NULL;
}

START_TEST(every_kernel_decodes_any_count_of_any_samples_like_plain_c)
{
    enum { MOST = 300 };
    static const float odd[] = {NAN,  -NAN,  INFINITY, -INFINITY, 1,       -1,
                                7e4f, -7e4f, 1e-40f,   0x1p-16f,  0x3p-16f};
    uint64_t seed = (uint64_t)_i;
    for (size_t count = 0; count < MOST; count++) {
        float floats[MOST];
        uint8_t codes[MOST];
        for (size_t n = 0; n < MOST; n++) {
            codes[n] = (uint8_t)(n + count);
            floats[n] = (float)random_below(&seed, 1 << 20) / (1 << 19) - 0.999f;
        }
        if (count % 3 == 1)
            floats[random_below(&seed, count)] = odd[count % COUNT(odd)];
        const void *from = _i == TD_ULAW || _i == TD_ALAW ? (void *)(codes + 1) : floats;
        int16_t expected[MOST] = {0};
        td_decode(expected, from, _i, count);
        for (size_t k = 0; kernel_at(k); k++) {
            int16_t decoded[MOST] = {0};
            kernel_at(k)->decode(decoded, from, _i, count);
            ck_assert_msg(!memcmp(decoded, expected, sizeof decoded), "%s, %zu samples",
                          td_kernel_name(k), count);
        }
    }
}

enum { STEPS = 12, SKIPPED = 2 * TD_STEP, OUTPUTS = STEPS * TD_STEP, AMPLITUDE = 30000 };

static const uint32_t rates_hz[] = {4000,  6000,  7999,  8001,  11025, 12000, 16000, 22050, 24000,
                                    32000, 44100, 44101, 48000, 64000, 88200, 96000, 192000};

typedef struct filter {
    td_resampler resampler;
    void *tables;
} filter;

static filter filter_for(uint32_t rate_hz)
{
    filter made;
    const size_t bytes = td_resampler_measure(&made.resampler, rate_hz);
    made.tables = aligned_alloc(TD_CACHE_LINE, td_whole_lines(bytes));
    td_resampler_design(&made.resampler, made.tables);
    return made;
}

/* A sine, clipped to 16 bits. The line is no longer than it must be, for the sanitizer's sake. */
static void resample_sine(int16_t out[OUTPUTS], const td_resampler *resampler,
                          const td_input_kernel *kernel, double hz, double amplitude)
{
    int16_t *line = calloc(resampler->line_length, sizeof *line);
    for (size_t index = 0, n = 0; index < STEPS; index++) {
        const td_filter_step *step = &resampler->steps[index % resampler->cycle_steps];
        for (size_t i = 0; i < step->length; i++, n++) {
            const double value = amplitude * sin(2 * M_PI * hz * (double)n / resampler->rate_hz);
            line[resampler->kept + i] = (int16_t)lrint(fmax(fmin(value, INT16_MAX), INT16_MIN));
        }
        const int16_t *fresh = line + resampler->kept;
        kernel->resample(out + index * TD_STEP, fresh, fresh, &resampler->filter, step, 1, 0, 0);
        memmove(line, line + step->length, resampler->kept * sizeof *line);
    }
    free(line);
}

START_TEST(every_kernel_resamples_alike_even_where_it_clips)
{
    const filter made = filter_for(rates_hz[_i]);
    int16_t expected[OUTPUTS], out[OUTPUTS];
    resample_sine(expected, &made.resampler, td_kernel_scalar.input, 433, 1e6);
    for (size_t k = 0; kernel_at(k); k++) {
        resample_sine(out, &made.resampler, kernel_at(k), 433, 1e6);
        ck_assert_msg(!memcmp(out, expected, sizeof out), "%s", td_kernel_name(k));
    }
    free(made.tables);
}

START_TEST(the_tones_keep_their_level_and_come_at_the_stated_delay)
{
    const filter made = filter_for(rates_hz[_i]);
    for (int tone = 0; tone < TD_TONES; tone++) {
        int16_t out[OUTPUTS];
        resample_sine(out, &made.resampler, kernel_at(0), td_tone_hz[tone], AMPLITUDE);
        const double radians = 2 * M_PI * td_tone_hz[tone];
        double in_phase = 0, across = 0;
        for (int n = SKIPPED; n < OUTPUTS; n++) {
            const double seconds =
                (double)n / TD_RATE_HZ - (double)made.resampler.delay / rates_hz[_i];
            const double weight = 1 - cos(2 * M_PI * (n - SKIPPED) / (OUTPUTS - SKIPPED));
            in_phase += weight * out[n] * sin(radians * seconds);
            across += weight * out[n] * cos(radians * seconds);
        }
        const double gain = 2 * hypot(in_phase, across) / (OUTPUTS - SKIPPED) / AMPLITUDE;
        ck_assert_double_eq_tol(20 * log10(gain), 0, 0.12);
        ck_assert_double_le(fabs(atan2(across, in_phase)) / radians * rates_hz[_i], 0.51);
    }
    free(made.tables);
}

START_TEST(what_could_alias_onto_a_tone_is_57_db_down)
{
    const filter made = filter_for(rates_hz[_i]);
    for (int hz = 6367; 2 * hz < (int)rates_hz[_i]; hz += hz / 40) {
        int16_t out[OUTPUTS];
        resample_sine(out, &made.resampler, kernel_at(0), hz, AMPLITUDE);
        double power = 0;
        for (int n = SKIPPED; n < OUTPUTS; n++)
            power += 2.0 * out[n] * out[n] / (OUTPUTS - SKIPPED) / AMPLITUDE / AMPLITUDE;
        ck_assert_msg(10 * log10(power) < -57, "%d Hz: %.1f dB", hz, 10 * log10(power));
    }
    free(made.tables);
}

START_TEST(at_any_rate_the_loads_stay_in_the_line_the_head_and_the_step)
{
    for (uint32_t rate_hz = TD_MIN_RATE_HZ + 25 * (uint32_t)_i + (uint32_t)_i / 3;
         rate_hz <= TD_MAX_RATE_HZ; rate_hz += 1900) {
        const filter made = filter_for(rate_hz);
        const td_resampler *r = &made.resampler;
        const int reach = (int)(r->filter.vectors + 1) * TD_HALF_LANES;
        for (const td_filter_step *step = r->steps; step < r->steps + r->cycle_steps; step++) {
            const int end = step->pairs[TD_STEP_PAIRS - 1].input + reach;
            bool fits = -step->pairs[0].input <= (int)r->kept && end + r->kept <= r->line_length &&
                        r->kept <= step->length;
            if (r->head)
                fits &= step->pairs[7].input + reach <= (int)r->head && r->head <= step->length &&
                        step->pairs[8].input >= 0 && end <= (int)step->length;
            if (!fits)
                ck_abort_msg("%u Hz", rate_hz);
        }
        free(made.tables);
    }
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_kernel_decodes_any_count_of_any_samples_like_plain_c, 0,
                        TD_ALAW + 1);
    tcase_add_loop_test(tests, at_any_rate_the_loads_stay_in_the_line_the_head_and_the_step, 0, 4);
    tcase_add_loop_test(tests, every_kernel_resamples_alike_even_where_it_clips, 0,
                        COUNT(rates_hz));
    tcase_add_loop_test(tests, the_tones_keep_their_level_and_come_at_the_stated_delay, 0,
                        COUNT(rates_hz));
    tcase_add_loop_test(tests, what_could_alias_onto_a_tone_is_57_db_down, 0, COUNT(rates_hz));
}
