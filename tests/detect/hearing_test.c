/* Keys that must be heard once, and sounds that must not be heard. Q.24 itself is in vectors/. */
#include "detect/listener.h"

static scene all_keys(press like, double pause_ms)
{
    scene audio = scene_of(400 + 16 * (like.ms + pause_ms), 8000);
    like.start_ms += 200;
    add_keys(&audio, ALL_KEYS, like, pause_ms);
    return audio;
}

START_TEST(keys_are_heard_below_the_noise)
{
    uint64_t seed = (uint64_t)_i;
    const double ms = _i % 2 ? 50 : 100, snr_db = _i % 2 ? -2 : -5;
    scene audio = all_keys((press){.start_ms = _i, .ms = ms, .dbm0 = -25}, ms);
    add_noise(&audio, -22 - snr_db, &seed);
    assert_hears(audio, NULL, ALL_KEYS);
}

START_TEST(noise_is_no_key)
{
    uint64_t seed = (uint64_t)_i;
    scene audio = scene_of(60000, 8000);
    add_noise(&audio, -15, &seed);
    assert_hears(audio, NULL, "");
}

START_TEST(one_tone_in_noise_is_no_key)
{
    uint64_t seed = (uint64_t)_i;
    scene audio = all_keys(
        (press){.ms = 100, .dbm0 = _i % 2 ? -20 : -120, .twist_db = _i % 2 ? -100 : 100}, 100);
    add_noise(&audio, -20 - 2 * _i, &seed);
    assert_hears(audio, NULL, "");
}

START_TEST(a_vowel_with_formants_on_a_key_is_no_key)
{
    uint64_t seed = (uint64_t)_i;
    const press key = {.key = ALL_KEYS[_i]};
    const double formants[] = {low_hz_of(key), high_hz_of(key)};
    scene audio = scene_of(2500, 8000);
    for (int harmonic = 3; harmonic <= 7; harmonic++) /* the one that lies on the low tone */
        add_vowel(&audio, formants[0] / harmonic, random_between(&seed, -3, 3), formants,
                  500.0 * (harmonic - 3), random_between(&seed, 100, 400));
    assert_hears(audio, NULL, "");
}

/* A note of a synthesizer: every harmonic up to the twelfth, falling by `slope_db` an octave. */
static void add_note(scene *to, double pitch_hz, double slope_db, double start_ms, double ms)
{
    for (int harmonic = 1; harmonic <= 12 && harmonic * pitch_hz < 3900; harmonic++)
        add_tone(to, harmonic * pitch_hz, -26 - slope_db * log2(harmonic), start_ms, ms);
}

START_TEST(a_synthesizer_plays_no_key)
{
    static const int chords[][3] = {{0, 0, 0}, {0, 4, 7}, {0, 3, 7}}; /* in semitones */
    scene audio = scene_of(36 * 500, 8000);
    for (int root = 0; root < 36; root++)
        for (int voice = 0; voice < 3; voice++)
            add_note(&audio, 110 * exp2((root + chords[_i % 3][voice]) / 12.0), _i < 3 ? 0 : 6,
                     500.0 * root + 100, 300);
    assert_hears(audio, NULL, "");
}

START_TEST(a_keys_tones_one_after_the_other_are_no_key)
{
    const press key = {.key = ALL_KEYS[_i]};
    const double notes_hz[] = {low_hz_of(key) / 2, low_hz_of(key), high_hz_of(key),
                               2 * high_hz_of(key)};
    for (int ms = 35; ms < 100; ms += 15) {
        scene audio = scene_of(700, 8000);
        for (int note = 0; note < 4; note++)
            add_tone(&audio, notes_hz[note], -15, 100 + note * ms, ms);
        assert_hears(audio, NULL, "");
    }
}

START_TEST(a_loud_vowel_hides_no_key)
{
    const char keys[] = {ALL_KEYS[_i], 0};
    scene audio = scene_of(600, 8000);
    add_vowel(&audio, 110 + 7 * _i, 8, (const double[]){2100, 2600}, 100, 400);
    add_keys(&audio, keys, (press){.start_ms = 250, .ms = 100, .dbm0 = -21}, 0);
    assert_hears(audio, NULL, keys);
}

START_TEST(a_loud_whistle_hides_no_key)
{
    scene audio = all_keys((press){.ms = 80, .dbm0 = -20}, 80);
    add_tone(&audio, 2100 + 200 * _i, -18, 0, INT16_MAX);
    assert_hears(audio, NULL, ALL_KEYS);
}

START_TEST(keys_are_heard_after_a_note_that_used_up_the_fits)
{
    uint64_t seed = (uint64_t)_i;
    scene audio = scene_of(13000, 8000);
    for (size_t n = 0; n < scene_at(&audio, 10000); n++) { /* on the key 5, with vibrato */
        const double t = 2 * M_PI * (double)n / 8000;
        for (int harmonic = 2; harmonic <= 9; harmonic++)
            audio.samples[n] +=
                (float)(amplitude_of(-20) * sin(harmonic * (191 * t + sin(6 * t) / 3)));
    }
    add_keys(&audio, ALL_KEYS, (press){.start_ms = 10200, .ms = 80, .dbm0 = -20}, 80);
    add_noise(&audio, -17 - 4 * _i, &seed);
    assert_hears(audio, NULL, ALL_KEYS);
}

START_TEST(tones_that_are_off_are_no_key_however_short)
{
    for (int ms = 30; ms <= 70; ms += 5) {
        const double off_pct = _i % 2 ? 3.5 : -3.5;
        const press like = {.start_ms = ms / 7.0,
                            .ms = ms,
                            .dbm0 = -10,
                            .low_error_pct = _i / 2 ? off_pct : 0,
                            .high_error_pct = _i / 2 ? 0 : off_pct};
        assert_hears(all_keys(like, 51), NULL, "");
    }
}

START_TEST(a_break_of_10_ms_is_bridged_and_a_pause_of_40_is_not)
{
    const char once[] = {ALL_KEYS[_i], 0}, twice[] = {once[0], once[0], 0};
    const press like = {.start_ms = 50 + _i * 0.7, .ms = 60, .dbm0 = -15};
    scene broken = scene_of(300, 8000), paused = scene_of(300, 8000);
    add_keys(&broken, twice, like, 10);
    add_keys(&paused, twice, like, 40);
    assert_hears(broken, NULL, once);
    assert_hears(paused, NULL, twice);
}

START_TEST(a_key_whose_level_jumps_is_one_key)
{
    press key = {.key = '8', .start_ms = 50, .ms = 150, .dbm0 = -20};
    scene audio = scene_of(600, 8000);
    add_press(&audio, key);
    key.start_ms += key.ms;
    key.dbm0 += 3.0 * _i;
    add_press(&audio, key);
    assert_hears(audio, NULL, "8");
}

START_TEST(a_key_that_rings_on_in_a_room_is_one_key)
{
    uint64_t seed = (uint64_t)_i;
    const scene dry = all_keys((press){.ms = 100, .dbm0 = -18}, 150);
    scene room = scene_of((double)dry.count / 8, 8000);
    for (int path = 0; path < 100; path++) { /* 60 dB down after 400 ms */
        const size_t delay = path ? 40 + random_below(&seed, 2400) : 0;
        const double gain = path ? 0.1 * random_normal(&seed) * pow(1e-3, (double)delay / 3200) : 1;
        for (size_t n = delay; n < room.count; n++)
            room.samples[n] += (float)gain * dry.samples[n - delay];
    }
    free(dry.samples);
    assert_hears(room, NULL, ALL_KEYS);
}

START_TEST(a_line_echo_is_no_key_but_a_quiet_key_later_is)
{
    scene audio = scene_of(1500, 8000);
    add_press(&audio, (press){.key = '4', .start_ms = 50, .ms = 60, .dbm0 = -6});
    add_press(&audio, (press){.key = '4', .start_ms = 200, .ms = 60, .dbm0 = -42});
    add_press(&audio, (press){.key = '6', .start_ms = 1000, .ms = 60, .dbm0 = -42});
    assert_hears(audio, NULL, "46");
}

START_TEST(hum_and_ctcss_hide_no_key)
{
    static const double below_hz[] = {50, 60, 67, 123, 250.3};
    scene audio = all_keys((press){.ms = 80, .dbm0 = -24}, 80);
    add_tone(&audio, below_hz[_i], -18, 0, INT16_MAX);
    assert_hears(audio, NULL, ALL_KEYS);
}

START_TEST(clipped_keys_are_heard)
{
    assert_hears(all_keys((press){.ms = 60, .dbm0 = 3}, 60), NULL, ALL_KEYS);
}

START_TEST(loud_tones_above_4_khz_do_not_alias_into_a_key)
{
    static const uint32_t rates_hz[] = {16000, 22050, 44100, 48000, 96000};
    const press key = {.key = ALL_KEYS[3 * _i]};
    for (uint32_t fold_hz = 8000; fold_hz <= rates_hz[_i] / 2; fold_hz += 8000) {
        scene audio = scene_of(300, rates_hz[_i]);
        add_tone(&audio, fold_hz - low_hz_of(key), -4, 50, 200);
        add_tone(&audio, fold_hz - high_hz_of(key), -4, 50, 200);
        assert_hears(audio, NULL, "");
    }
}

/* Keys that the default profile and a changed one disagree on. */
static const struct {
    const char *profile;
    press like;
    bool by_default;
} disputes[] = {
    {"max-frequency-error-pct=1", {.ms = 80, .dbm0 = -10, .low_error_pct = 1.5}, true},
    {"max-frequency-error-pct=4", {.ms = 80, .dbm0 = -10, .high_error_pct = 3.2}, false},
    {"min-tone-ms=70", {.ms = 55, .dbm0 = -10}, true},
    {"min-tone-ms=20", {.ms = 25, .dbm0 = -10}, false},
    {"min-level-dbm0=-20", {.ms = 80, .dbm0 = -22}, true},
    {"min-level-dbm0=-60", {.ms = 80, .dbm0 = -55}, false},
    {"max-high-twist-db=4", {.ms = 80, .dbm0 = -15, .twist_db = 6}, true},
    {"max-low-twist-db=4", {.ms = 80, .dbm0 = -15, .twist_db = -6}, true},
    {"max-low-twist-db=20", {.ms = 80, .dbm0 = -10, .twist_db = -18}, false},
};

START_TEST(a_limit_moves_what_is_heard)
{
    const press like = disputes[_i].like;
    assert_hears(all_keys(like, 80), NULL, disputes[_i].by_default ? ALL_KEYS : "");
    assert_hears(all_keys(like, 80), disputes[_i].profile, disputes[_i].by_default ? "" : ALL_KEYS);
}

START_TEST(a_longer_least_pause_joins_two_presses)
{
    scene audio = scene_of(500, 8000);
    add_keys(&audio, "33", (press){.start_ms = 50, .ms = 80, .dbm0 = -10}, 80);
    assert_hears(audio, "min-pause-ms=100", "3");
}

START_TEST(another_key_needs_no_pause)
{
    static const double pauses_ms[] = {0, 10, 20, 50, 100}, lengths_ms[] = {40, 60, 100, 500};
    const double pause_ms = pauses_ms[_i % 5], ms = lengths_ms[_i / 5];
    const char *keys = "147*0852369#DCBA321456B9";
    scene audio = scene_of(200 + 24 * (ms + pause_ms), 8000);
    add_keys(&audio, keys, (press){.start_ms = 50 + _i, .ms = ms, .dbm0 = -10}, pause_ms);
    assert_hears(audio, pause_ms > 30 ? "min-pause-ms=300" : NULL, keys);
}

START_TEST(a_wide_margin_refuses_a_doubtful_key)
{
    static const char *const profiles[] = {NULL, "noise-margin-db=20", "voice-margin-db=60"};
    uint64_t seed = 1;
    scene audio = scene_of(400, 8000);
    add_press(&audio, (press){'1', 200, 60, -25, .low_error_pct = 1, .high_error_pct = 1.2});
    add_noise(&audio, -22, &seed);
    assert_hears(audio, profiles[_i], _i ? "" : "1");
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, keys_are_heard_below_the_noise, 0, 20);
    tcase_add_loop_test(tests, noise_is_no_key, 0, 3);
    tcase_add_loop_test(tests, one_tone_in_noise_is_no_key, 0, 10);
    tcase_add_loop_test(tests, a_vowel_with_formants_on_a_key_is_no_key, 0, 16);
    tcase_add_loop_test(tests, a_synthesizer_plays_no_key, 0, 6);
    tcase_add_loop_test(tests, a_keys_tones_one_after_the_other_are_no_key, 0, 16);
    tcase_add_loop_test(tests, a_loud_vowel_hides_no_key, 0, 16);
    tcase_add_loop_test(tests, a_loud_whistle_hides_no_key, 0, 4);
    tcase_add_loop_test(tests, keys_are_heard_after_a_note_that_used_up_the_fits, 0, 8);
    tcase_add_loop_test(tests, tones_that_are_off_are_no_key_however_short, 0, 4);
    tcase_add_loop_test(tests, a_break_of_10_ms_is_bridged_and_a_pause_of_40_is_not, 0, 16);
    tcase_add_loop_test(tests, a_key_whose_level_jumps_is_one_key, -5, 6);
    tcase_add_loop_test(tests, a_key_that_rings_on_in_a_room_is_one_key, 0, 10);
    tcase_add_test(tests, a_line_echo_is_no_key_but_a_quiet_key_later_is);
    tcase_add_loop_test(tests, hum_and_ctcss_hide_no_key, 0, 5);
    tcase_add_test(tests, clipped_keys_are_heard);
    tcase_add_loop_test(tests, loud_tones_above_4_khz_do_not_alias_into_a_key, 0, 5);
    tcase_add_loop_test(tests, a_limit_moves_what_is_heard, 0, COUNT(disputes));
    tcase_add_test(tests, a_longer_least_pause_joins_two_presses);
    tcase_add_loop_test(tests, another_key_needs_no_pause, 0, 20);
    tcase_add_loop_test(tests, a_wide_margin_refuses_a_doubtful_key, 0, 3);
}
