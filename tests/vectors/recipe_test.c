/* The audio is what its recipe says. All is measured here, and nothing by the detector. */
#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/base.h>

#include "support/suite.h"
#include "vectors/cases/recipe.h"

static const tones long_five = {.keys = "5", .rounds = 1, .on_ms = 4000, .level_dbm0 = -16};

/* The level of one frequency over a key, through a Hann window. */
static double level_at(const clip *audio, size_t key, double hz)
{
    const size_t count = audio->ends[key] - audio->starts[key];
    double complex sum = 0;
    for (size_t n = 0; n < count; n++)
        sum += audio->samples[audio->starts[key] + n] * (1 - cos(2 * M_PI * n / count)) *
               cexp(-2 * M_PI * I * hz * n / CLIP_RATE_HZ);
    return 20 * log10(2 * cabs(sum) / count) + 3.14;
}

static double peak_near(const clip *audio, size_t key, double hz)
{
    for (double step = hz / 200; step > hz * 1e-5; step /= 2)
        for (int sign = -1; sign <= 1; sign += 2)
            while (level_at(audio, key, hz + sign * step) > level_at(audio, key, hz))
                hz += sign * step;
    return hz;
}

static double power_dbm0(const clip *audio, size_t from, size_t to)
{
    double sum = 0;
    for (size_t n = from; n < to; n++)
        sum += audio->samples[n] * audio->samples[n];
    return 10 * log10(2 * sum / (to - from)) + 3.14;
}

START_TEST(every_key_has_its_tones_level_and_length)
{
    const double twist = _i ? 4 : -8;
    const recipe how = {.tones = {TD_KEYS, 1, .on_ms = 40, .off_ms = 30, .level_dbm0 = -7,
                                  .twist_db = twist, .low_error_pct = 1.5, .high_error_pct = -1}};
    clip audio;
    clip_make(&audio, &how, _i);
    ck_assert_uint_eq(strlen(audio.keys), 16);
    ck_assert_uint_eq(strspn(TD_KEYS, audio.keys), 16);
    for (size_t i = 0; i < 16; i++) {
        float low, high;
        td_key_tones(audio.keys[i], &low, &high);
        ck_assert_double_eq_tol(peak_near(&audio, i, low) / low, 1.015, 2e-4);
        ck_assert_double_eq_tol(peak_near(&audio, i, high) / high, 0.99, 2e-4);
        ck_assert_double_eq_tol(level_at(&audio, i, low * 1.015), _i ? -11 : -7, 0.02);
        ck_assert_double_eq_tol(level_at(&audio, i, high * 0.99), _i ? -7 : -15, 0.02);
        const float *key = audio.samples + audio.starts[i];
        ck_assert(key[-1] == 0 && key[0] != 0 && key[319] != 0 && key[320] == 0);
        ck_assert(!i || audio.starts[i] - audio.ends[i - 1] >= 240);
    }
    clip_free(&audio);
}
END_TEST

START_TEST(eight_rounds_move_the_tones_every_way)
{
    const recipe how = {.tones = {"5", 8, .on_ms = 60, .level_dbm0 = -10, .error_pct = 1}};
    clip audio;
    clip_make(&audio, &how, 1);
    int ways[3][3] = {{0}};
    for (size_t i = 0; i < 8; i++)
        ways[lround(peak_near(&audio, i, 770) / 7.7) - 99]
            [lround(peak_near(&audio, i, 1336) / 13.36) - 99]++;
    for (int i = 0; i < 9; i++)
        ck_assert_int_eq(ways[i / 3][i % 3], i != 4);
    clip_free(&audio);
}
END_TEST

START_TEST(cycles_and_breaks_are_exact)
{
    clip audio;
    clip_make(&audio, &(recipe){.tones = {"1", 1, .repeats = 1, .cycle_ms = 93}}, 1);
    ck_assert_str_eq(audio.keys, "11");
    ck_assert_uint_eq(audio.starts[1] - audio.starts[0], 93 * 8);
    clip_free(&audio);

    clip_make(&audio, &(recipe){.tones = {"1", 1, .on_ms = 100, .break_ms = 10}}, 1);
    size_t silent = 0;
    for (size_t n = audio.starts[0]; n < audio.ends[0]; n++)
        silent += audio.samples[n] == 0;
    ck_assert_uint_eq(silent, 80);
    ck_assert_uint_eq(audio.ends[0] - audio.starts[0], 880);
    clip_free(&audio);
}
END_TEST

START_TEST(a_line_adds_what_it_says)
{
    static channel_model *const models[] = {line_noise, line_third_tone, line_dial_tone};
    const recipe how = {.tones = {.extra_silence_ms = 2000, .level_dbm0 = -30}, models[_i], 12};
    clip audio;
    clip_make(&audio, &how, 1);
    ck_assert_double_eq_tol(power_dbm0(&audio, 0, audio.length), _i < 2 ? -42 : -18, 0.05);
    clip_free(&audio);
}
END_TEST

START_TEST(a_radio_tilts_the_tones_only_without_one_emphasis)
{
    /* A time constant of 750 us puts the corner at 212 Hz. */
    const double tilt = 20 * log10(hypot(212, 1336) / hypot(212, 770));
    const radio link = {.carrier_db = 60, .no_deemphasis = _i == 1, .no_preemphasis = _i == 2};
    clip audio;
    clip_make(&audio, &(recipe){.tones = long_five, fm_link, .radio = link}, 1);
    const double low = level_at(&audio, 0, 770), high = level_at(&audio, 0, 1336);
    ck_assert_double_eq_tol(high - low, _i == 0 ? 0 : _i == 1 ? tilt : -tilt, 0.2);
    ck_assert_double_eq_tol((high + low) / 2, -16, 0.3);
    clip_free(&audio);
}
END_TEST

/* Above its threshold, a discriminator's noise has the density f^2 N0 / C. De-emphasis flattens
 * that above 212 Hz, where the audio filter leaves about 3200 Hz of it. */
START_TEST(a_radio_has_the_noise_of_theory)
{
    const recipe how = {.tones = {.extra_silence_ms = 4000, .level_dbm0 = -16},
                        fm_link,
                        .radio = {.carrier_db = 20}};
    const double width_hz = 3200 - 212 * atan(3200 / 212.0);
    const double noise = (1000 * 1000 + 212 * 212) * width_hz / (100 * 11000),
                 tone = 750 * 750 / 2.0;
    clip audio;
    clip_make(&audio, &how, 1);
    ck_assert_double_eq_tol(power_dbm0(&audio, 800, audio.length), -16 + 10 * log10(noise / tone),
                            0.5);
    clip_free(&audio);
}
END_TEST

START_TEST(a_squelch_leaves_the_whole_key_and_a_tail)
{
    const recipe how = {.tones = {"159D", 1, .on_ms = 100, .off_ms = 400, .level_dbm0 = -16},
                        fm_link,
                        .radio = {.carrier_db = 30, .keyed = true}};
    enum { DELAY = 18 }; /* of the link's three filters */
    clip audio;
    clip_make(&audio, &how, 1);
    for (size_t i = 0; i < 4; i++) {
        const size_t start = audio.starts[i] + DELAY, end = audio.ends[i] + DELAY;
        ck_assert_double_lt(power_dbm0(&audio, start - 400, start - 10), -100);
        ck_assert_double_eq_tol(power_dbm0(&audio, start, end), -13, 1);
        ck_assert_double_gt(power_dbm0(&audio, end, end + 400), -20);
        ck_assert_double_lt(power_dbm0(&audio, end + 500, end + 900), -100);
    }
    clip_free(&audio);
}
END_TEST

START_TEST(loud_samples_clip_and_do_not_wrap)
{
    float samples[] = {1.4f, -1.4f, 0.5f};
    int16_t *pcm = clip_pcm(&(clip){.samples = samples, .length = 3});
    ck_assert(pcm[0] == INT16_MAX && pcm[1] == INT16_MIN && pcm[2] == 16384);
    free(pcm);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_key_has_its_tones_level_and_length, 0, 2);
    tcase_add_test(tests, eight_rounds_move_the_tones_every_way);
    tcase_add_test(tests, cycles_and_breaks_are_exact);
    tcase_add_loop_test(tests, a_line_adds_what_it_says, 0, 3);
    tcase_add_loop_test(tests, a_radio_tilts_the_tones_only_without_one_emphasis, 0, 3);
    tcase_add_test(tests, a_radio_has_the_noise_of_theory);
    tcase_add_test(tests, a_squelch_leaves_the_whole_key_and_a_tail);
    tcase_add_test(tests, loud_samples_clip_and_do_not_wrap);
}
