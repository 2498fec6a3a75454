/* What events say, and when they come. */
#include "detect/listener.h"

static const uint32_t rates_hz[] = {8000, 4000, 11025, 16000, 22050, 44100, 48000, 96000, 192000};

static double ms_of(uint64_t samples, const scene *audio)
{
    return (double)samples * 1000 / audio->rate_hz;
}

START_TEST(clean_keys_are_measured_well_and_come_within_45_ms)
{
    uint64_t seed = (uint64_t)_i;
    for (int i = 0; i < 64; i++) {
        press key = {.key = ALL_KEYS[i % 16], .start_ms = random_between(&seed, 0, 100)};
        key.ms = random_between(&seed, 40, 300);
        key.dbm0 = random_between(&seed, -35, -8);
        key.twist_db = random_between(&seed, -8, 4);
        key.low_error_pct = random_between(&seed, -1.5, 1.5);
        key.high_error_pct = random_between(&seed, -1.5, 1.5);
        scene audio = scene_of(500, rates_hz[_i]);
        add_press(&audio, key);
        heard log;
        hear(&log, &audio, (settings){0});
        free(audio.samples);

        ck_assert_int_eq(log.count, 2);
        const td_event *down = &log.events[0], *up = &log.events[1];
        ck_assert(down->type == TD_KEY_DOWN && up->type == TD_KEY_UP);
        ck_assert(down->key == key.key && up->key == key.key && down->start == up->start);
        ck_assert_double_le(ms_of(down->time, &audio) - key.start_ms, 45);
        ck_assert_double_eq_tol(ms_of(up->start, &audio), key.start_ms, 6);
        ck_assert_double_eq_tol(ms_of(up->length, &audio), key.ms, 6);
        ck_assert_double_eq_tol(up->low_dbm0, key.dbm0, 0.5);
        ck_assert_double_eq_tol(up->level_dbm0, key.dbm0 + fmax(key.twist_db, 0), 0.5);
        ck_assert_double_eq_tol(up->twist_db, key.twist_db, 0.5);
        ck_assert_double_eq_tol(up->low_hz, low_hz_of(key), 3);
        ck_assert_double_eq_tol(up->high_hz, high_hz_of(key), 3);
    }
}

START_TEST(the_snr_is_that_of_both_tones_to_the_noise)
{
    uint64_t seed = (uint64_t)_i;
    const double snr_db = 10.0 * _i;
    scene audio = scene_of(2700, 8000);
    add_keys(&audio, ALL_KEYS, (press){.start_ms = 100, .ms = 80, .dbm0 = -20}, 80);
    add_noise(&audio, -17 - snr_db, &seed);
    heard log;
    hear(&log, &audio, (settings){0});
    free(audio.samples);
    ck_assert_str_eq(log.keys, ALL_KEYS);
    double sum_db = 0;
    for (int i = 0; i < log.count; i++)
        sum_db += log.events[i].snr_db;
    ck_assert_double_eq_tol(sum_db / log.count, snr_db, 1);
}

START_TEST(a_flush_ends_a_sounding_key_and_the_clock_runs_on)
{
    scene audio = scene_of(103, rates_hz[_i]);
    add_press(&audio, (press){.key = '7', .start_ms = 30, .ms = 100, .dbm0 = -10});
    heard log;
    td_detector *detector = listen_into(&log, audio.rate_hz, (settings){0});
    for (size_t round = 0; round < 2; round++) {
        td_detector_feed(detector, 0, audio.samples, audio.count, TD_F32);
        ck_assert_int_eq(log.count, 2 * round + 1);
        td_detector_flush(detector, 0);
        ck_assert_int_eq(log.count, 2 * round + 2);
        const td_event *up = &log.events[log.count - 1];
        ck_assert_double_eq_tol(ms_of(up->start - round * audio.count, &audio), 30, 6);
        ck_assert_double_eq_tol(ms_of(up->length, &audio), 73, 6);
        ck_assert_uint_eq(td_detector_time(detector, 0), (round + 1) * audio.count);
    }
    finish(detector);
    ck_assert_str_eq(log.keys, "77");
    free(audio.samples);
}

START_TEST(no_samples_are_silence)
{
    scene audio = scene_of(60, rates_hz[_i]);
    add_press(&audio, (press){.key = '#', .ms = 60, .dbm0 = -10});
    heard log;
    td_detector *detector = listen_into(&log, audio.rate_hz, (settings){0});
    for (int round = 0; round < 2; round++) {
        td_detector_feed(detector, 0, audio.samples, audio.count, TD_F32);
        td_detector_feed(detector, 0, NULL, audio.rate_hz, TD_F32);
    }
    ck_assert_int_eq(log.count, 4);
    ck_assert_double_eq_tol(ms_of(log.events[3].start, &audio), 1060, 6);
    finish(detector);
    free(audio.samples);
}

START_TEST(no_key_starts_before_a_time_that_was_called_settled)
{
    uint64_t seed = (uint64_t)_i, settled = 0;
    const scene audio = scene_of_anything(6000, rates_hz[_i], &seed);
    const size_t chunk = audio.rate_hz / 300;
    heard log;
    td_detector *detector = listen_into(&log, audio.rate_hz, (settings){0});
    for (size_t at = 0; at + chunk <= audio.count; at += chunk) {
        const int before = log.count;
        td_detector_feed(detector, 0, audio.samples + at, chunk, TD_F32);
        for (int i = before; i < log.count; i++)
            ck_assert(log.events[i].type == TD_KEY_UP || log.events[i].start >= settled);
        ck_assert_uint_ge(td_detector_settled(detector, 0), settled);
        settled = td_detector_settled(detector, 0);
        ck_assert_uint_le(settled, at + chunk);
        ck_assert_double_le(ms_of(at + chunk - settled, &audio), 200);
    }
    finish(detector);
    ck_assert_int_gt(log.count, 10);
    free(audio.samples);
}

static const struct {
    press key;
    td_rule rule;
    double measured, limit;
    const char *name, *unit, *words;
} misses[] = {
    {{'5', 100, 100, -10, 0, 3.5, 0}, TD_RULE_LOW_FREQUENCY, 3.5, 2.5, "low-frequency", "%", "low"},
    {{'9', 100, 100, -10, 0, 0, -3.5},
     TD_RULE_HIGH_FREQUENCY,
     -3.5,
     -2.5,
     "high-frequency",
     "%",
     "high"},
    {{'1', 100, 20, -10, 0, 0, 0}, TD_RULE_LENGTH, 20, 30, "length", "ms", "too short"},
    {{'0', 100, 100, -58, 0, 0, 0}, TD_RULE_LEVEL, -58, -50, "level", "dBm0", "dBm0"},
    {{'D', 100, 100, -6, -24, 0, 0}, TD_RULE_TWIST, -24, -16, "twist", "dB", "dB"},
    {{'*', 100, 100, -34, 28, 0, 0}, TD_RULE_TWIST, 28, 24, "twist", "dB", "dB"},
};

START_TEST(a_near_miss_names_its_rule_and_both_numbers)
{
    scene audio = scene_of(500, 8000);
    add_press(&audio, misses[_i].key);
    heard log;
    hear(&log, &audio, (settings){.near_misses = true});
    free(audio.samples);
    ck_assert_int_eq(log.count, 1);
    const td_event *miss = &log.events[0];
    ck_assert(miss->type == TD_NEAR_MISS && miss->key == misses[_i].key.key);
    ck_assert_int_eq(miss->rule, misses[_i].rule);
    ck_assert_double_eq_tol(miss->measured, misses[_i].measured, 0.05 * fabs(misses[_i].measured));
    ck_assert_double_eq(miss->limit, misses[_i].limit);
    ck_assert_str_eq(td_rule_name(miss->rule), misses[_i].name);
    ck_assert_str_eq(td_rule_unit(miss->rule), misses[_i].unit);
    char reason[100];
    td_event_reason(miss, reason, sizeof reason);
    ck_assert_msg(strstr(reason, misses[_i].words) && strstr(reason, "the limit is"), "%s", reason);
}

void add_tests(TCase *tests)
{
    const int rates = COUNT(rates_hz);
    tcase_add_loop_test(tests, clean_keys_are_measured_well_and_come_within_45_ms, 0, rates);
    tcase_add_loop_test(tests, the_snr_is_that_of_both_tones_to_the_noise, 0, 3);
    tcase_add_loop_test(tests, a_flush_ends_a_sounding_key_and_the_clock_runs_on, 0, rates);
    tcase_add_loop_test(tests, no_samples_are_silence, 0, rates);
    tcase_add_loop_test(tests, no_key_starts_before_a_time_that_was_called_settled, 0, rates);
    tcase_add_loop_test(tests, a_near_miss_names_its_rule_and_both_numbers, 0, COUNT(misses));
}
