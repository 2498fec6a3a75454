/* The keys are what their recipe says. */
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "support/suite.h"
#include "vectors/cases/recipe.h"

static clip made(const recipe *how)
{
    clip audio;
    ck_assert(recipe_make(&audio, how, NULL, 1, NULL));
    return audio;
}

START_TEST(every_key_has_its_tones_level_and_length)
{
    clip audio = made(&(recipe){TD_KEYS, 1,
                                .key = {.on_ms = 40,
                                        .off_ms = 30,
                                        .level_dbm0 = -7,
                                        .twist_db = _i ? 4 : -8,
                                        .low_error_pct = 1.5,
                                        .high_error_pct = -1}});
    char *keys = clip_key_text(&audio);
    ck_assert_uint_eq(strlen(keys), 16);
    ck_assert_uint_eq(strspn(TD_KEYS, keys), 16);
    for (size_t i = 0; i < 16; i++) {
        float low, high;
        td_key_tones(keys[i], &low, &high);
        ck_assert_double_eq_tol(peak_near(&audio, i, low) / low, 1.015, 2e-4);
        ck_assert_double_eq_tol(peak_near(&audio, i, high) / high, 0.99, 2e-4);
        ck_assert_double_eq_tol(level_at(&audio, i, low * 1.015), _i ? -11 : -7, 0.02);
        ck_assert_double_eq_tol(level_at(&audio, i, high * 0.99), _i ? -7 : -15, 0.02);
        const float *key = audio.samples + audio.keys[i].start;
        ck_assert(key[-1] == 0 && key[0] != 0 && key[319] != 0 && key[320] == 0);
        ck_assert(!i || audio.keys[i].start - audio.keys[i - 1].end >= 240);
    }
    free(keys);
    clip_free(&audio);
}
END_TEST

START_TEST(eight_rounds_move_the_tones_every_way)
{
    clip audio = made(&(recipe){"5", 8, .key = {.on_ms = 60}, .error_pct = 1, .error_hz = 4});
    int ways[3][3] = {{0}};
    for (size_t i = 0; i < 8; i++) {
        const double low = (peak_near(&audio, i, 770) - 770) / 11.7;
        const double high = (peak_near(&audio, i, 1336) - 1336) / 17.36;
        ck_assert(fabs(low - round(low)) < 0.02 && fabs(high - round(high)) < 0.02);
        ways[lround(low) + 1][lround(high) + 1]++;
    }
    for (int i = 0; i < 9; i++)
        ck_assert_int_eq(ways[i / 3][i % 3], i != 4);
    clip_free(&audio);
}
END_TEST

START_TEST(cycles_and_breaks_are_exact)
{
    clip audio = made(&(recipe){"1", 1, .repeats = 1, .cycle_ms = 93});
    ck_assert_uint_eq(audio.key_count, 2);
    ck_assert_uint_eq(audio.keys[1].start - audio.keys[0].start, 93 * 8);
    clip_free(&audio);

    audio = made(&(recipe){"1", 1, .key = {.on_ms = 100, .break_ms = 10}});
    size_t silent = 0;
    for (size_t n = audio.keys[0].start; n < audio.keys[0].end; n++)
        silent += audio.samples[n] == 0;
    ck_assert_uint_eq(silent, 80);
    ck_assert_uint_eq(audio.keys[0].end - audio.keys[0].start, 880);
    clip_free(&audio);
}
END_TEST

/* The levels of the low and the high tone, over 20 ms about 10 ms and 190 ms into a key. */
static const struct {
    key_shape shape;
    double early_low, early_high, late_low, late_high;
} contours[] = {
    {{.overshoot_db = 13, .overshoot_ms = 20}, -7, -7, -20, -20},
    {{.swell_db = 10, .swell_ms = 100}, -29, -29, -20, -20},
    {{.low_drift_db = 10, .high_drift_db = -4}, -24.5, -18.2, -15.5, -21.8},
    {{.dc_step = 0.5}, -20, -20, -20, -20},
};

START_TEST(a_key_follows_its_contour)
{
    recipe how = {"5", 1, .key = contours[_i].shape};
    how.key.on_ms = 200;
    how.key.level_dbm0 = -20;
    clip audio = made(&how);
    const size_t start = audio.keys[0].start, end = audio.keys[0].end;
    ck_assert_double_eq_tol(level_in(&audio, start, start + 160, 770), contours[_i].early_low, 0.1);
    ck_assert_double_eq_tol(level_in(&audio, start, start + 160, 1336), contours[_i].early_high,
                            0.1);
    ck_assert_double_eq_tol(level_in(&audio, end - 160, end, 770), contours[_i].late_low, 0.1);
    ck_assert_double_eq_tol(level_in(&audio, end - 160, end, 1336), contours[_i].late_high, 0.1);
    ck_assert_double_eq_tol(dbm0_amplitude(level_at(&audio, 0, 0)) / 2, how.key.dc_step, 1e-3);
    clip_free(&audio);
}
END_TEST

START_TEST(a_ratio_is_to_both_tones_or_to_the_louder)
{
    clip audio = made(
        &(recipe){.key.level_dbm0 = -30, .through = "noise:-{}", .amount = -12, .per_tone = _i});
    ck_assert_double_eq_tol(power_dbm0(&audio, 0, audio.length), _i ? -42 : -38.99, 0.01);
    clip_free(&audio);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_key_has_its_tones_level_and_length, 0, 2);
    tcase_add_test(tests, eight_rounds_move_the_tones_every_way);
    tcase_add_test(tests, cycles_and_breaks_are_exact);
    tcase_add_loop_test(tests, a_key_follows_its_contour, 0, COUNT(contours));
    tcase_add_loop_test(tests, a_ratio_is_to_both_tones_or_to_the_louder, 0, 2);
}
