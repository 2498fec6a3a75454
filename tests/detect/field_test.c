/* Keys as they come from real telephones, lines and loudspeakers. Each stands alone, so that no key
 * before it gives it credit. */
#include "detect/listener.h"

enum { START_MS = 300, KEY_MS = 120, SCENE_MS = 1200 };

/* The key that is `index` in ALL_KEYS, and that many milliseconds late. */
static scene lone_key(int index, double dbm0, double twist_db)
{
    scene audio = scene_of(SCENE_MS, 8000);
    add_press(&audio,
              (press){ALL_KEYS[index], START_MS + index, KEY_MS, dbm0, .twist_db = twist_db});
    return audio;
}

static void assert_hears_in_hiss(scene audio, int index)
{
    uint64_t seed = (uint64_t)index;
    add_noise(&audio, -58, &seed);
    assert_hears(audio, NULL, (char[]){ALL_KEYS[index], 0});
}

/* The gain holds for `hold_ms` from the key's start, and then goes to 0 dB in `slide_ms`. */
static void bend_start(scene *audio, int index, double gain_db, double hold_ms, double slide_ms)
{
    const size_t first = scene_at(audio, START_MS + index);
    for (size_t n = first; n < scene_at(audio, START_MS + index + hold_ms + slide_ms); n++) {
        const double left = fmin(1, 1 - ((double)(n - first) / 8 - hold_ms) / slide_ms);
        audio->samples[n] *= (float)pow(10, gain_db * left / 20);
    }
}

START_TEST(a_key_may_overshoot)
{
    scene audio = lone_key(_i, -26, 7);
    bend_start(&audio, _i, 13, 8 + _i / 2.0, 15);
    assert_hears_in_hiss(audio, _i);
}

START_TEST(a_key_may_swell)
{
    scene audio = lone_key(_i, -26, 10);
    bend_start(&audio, _i, -9, 0, 50 + 4 * _i);
    assert_hears_in_hiss(audio, _i);
}

START_TEST(a_key_may_sag)
{
    scene audio = lone_key(_i, -30, _i - 4);
    bend_start(&audio, _i, 4, 0, 60 + 4 * _i);
    uint64_t seed = (uint64_t)_i;
    add_noise(&audio, -48, &seed);
    assert_hears(audio, NULL, (char[]){ALL_KEYS[_i], 0});
}

START_TEST(a_key_may_stand_on_a_dc_step)
{
    scene audio = lone_key(_i, -23, 4);
    for (size_t n = scene_at(&audio, START_MS + _i); n < scene_at(&audio, START_MS + _i + KEY_MS);
         n++)
        audio.samples[n] += _i % 2 ? 0.5f : -0.5f;
    assert_hears_in_hiss(audio, _i);
}

START_TEST(a_small_loudspeaker_may_all_but_lose_the_low_tone)
{
    assert_hears_in_hiss(lone_key(_i, -36, 15 + _i % 5), _i);
}

START_TEST(a_key_is_heard_22_db_under_dial_tone)
{
    scene american = lone_key(_i, -29, 0), european = lone_key(_i, -29, 0);
    add_tone(&american, 350, -10, 0, SCENE_MS);
    add_tone(&american, 440, -10, 0, SCENE_MS);
    add_tone(&european, 425, -7, 0, SCENE_MS);
    assert_hears_in_hiss(american, _i);
    assert_hears_in_hiss(european, _i);
}

START_TEST(a_late_echo_is_no_second_key)
{
    scene audio = lone_key(_i, -14, 0);
    add_press(&audio, (press){ALL_KEYS[_i], START_MS + 210 + 25 * _i, KEY_MS, .dbm0 = -42});
    assert_hears_in_hiss(audio, _i);
}

START_TEST(a_key_that_fades_into_noise_ends)
{
    uint64_t seed = (uint64_t)_i;
    scene audio = scene_of(4000, 8000);
    for (int db = 0; db < 40; db++)
        add_press(&audio, (press){ALL_KEYS[_i], 200 + 25 * db, 25, .dbm0 = -15 - db});
    add_noise(&audio, -32, &seed);
    heard log;
    hear(&log, &audio, (settings){0});
    free(audio.samples);
    ck_assert_int_eq(log.count, 2);
    ck_assert_uint_lt(log.events[1].start + log.events[1].length, scene_at(&audio, 1500));
}

START_TEST(first_keys_are_heard_6_db_below_the_noise)
{
    uint64_t seed = (uint64_t)_i;
    scene audio = lone_key(_i, -30, 0);
    add_noise(&audio, -27 + 6, &seed);
    assert_hears(audio, NULL, (char[]){ALL_KEYS[_i], 0});
}

START_TEST(only_the_fast_profile_hears_a_paging_encoder)
{
    /* To the default profile, a key that comes twice is one key with a lost packet in it. */
    const char *keys[] = {"1646347904" ALL_KEYS, "1646347904" ALL_KEYS "0055"};
    for (int is_fast = 0; is_fast < 2; is_fast++) {
        scene audio = scene_of(1500, 8000);
        add_keys(&audio, keys[is_fast], (press){.start_ms = 50 + _i, .ms = 20, .dbm0 = -15}, 20);
        add_tone(&audio, 60, -35, 0, INT16_MAX);
        assert_hears(audio, is_fast ? "fast" : NULL, is_fast ? keys[is_fast] : "");
    }
}

START_TEST(the_ntt_profile_keeps_the_levels_of_its_column)
{
    const char key[] = {ALL_KEYS[_i], 0};
    assert_hears(lone_key(_i, -3, 0), "ntt", key);
    assert_hears(lone_key(_i, -24, 0), "ntt", key);
    assert_hears(lone_key(_i, -29, 0), "ntt", "");
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_key_may_overshoot, 0, 16);
    tcase_add_loop_test(tests, a_key_may_swell, 0, 16);
    tcase_add_loop_test(tests, a_key_may_sag, 0, 16);
    tcase_add_loop_test(tests, a_key_may_stand_on_a_dc_step, 0, 16);
    tcase_add_loop_test(tests, a_small_loudspeaker_may_all_but_lose_the_low_tone, 0, 16);
    tcase_add_loop_test(tests, a_key_is_heard_22_db_under_dial_tone, 0, 16);
    tcase_add_loop_test(tests, a_late_echo_is_no_second_key, 0, 16);
    tcase_add_loop_test(tests, a_key_that_fades_into_noise_ends, 0, 16);
    tcase_add_loop_test(tests, first_keys_are_heard_6_db_below_the_noise, 0, 16);
    tcase_add_loop_test(tests, only_the_fast_profile_hears_a_paging_encoder, 0, 10);
    tcase_add_loop_test(tests, the_ntt_profile_keeps_the_levels_of_its_column, 0, 16);
}
