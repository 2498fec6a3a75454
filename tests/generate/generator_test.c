#include <complex.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/generator.h>

#include "support/random.h"
#include "support/suite.h"

static const uint32_t rates_hz[] = {4000, 8000, 11025, 16000, 44100, 48000, 192000};

static td_generator_config usual(void)
{
    td_generator_config config;
    td_generator_config_init(&config, sizeof config);
    return config;
}

static td_generator *playing(const td_generator_config *config, const char *keys)
{
    td_generator *generator;
    td_error error;
    ck_assert_msg(td_generator_create(&generator, config, &error) == TD_OK, "%s", error.message);
    ck_assert_int_eq(td_generator_queue(generator, 0, keys, NULL), TD_OK);
    return generator;
}

/* All that the keys give, from one read. */
static void *render(const td_generator_config *config, const char *keys, size_t *count)
{
    td_generator *generator = playing(config, keys);
    *count = td_generator_remaining(generator, 0);
    void *samples = calloc(*count + 1, sizeof(float));
    ck_assert_int_eq(td_generator_read(generator, 0, samples, *count), TD_OK);
    ck_assert_uint_eq(td_generator_remaining(generator, 0), 0);
    td_generator_destroy(generator);
    return samples;
}

/* The peak and phase of the tone at `turns` a sample, over part of the wave, by a Hann window. */
static double complex tone_in(const float *wave, size_t first, size_t count, double turns)
{
    double complex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += wave[first + i] * (1 - cos(2 * M_PI * i / count)) *
               cexp(-2 * M_PI * I * turns * (double)(first + i));
    return 2 * sum / count;
}

static void expect_tone(const float *wave, uint32_t rate_hz, double hz, double dbm0)
{
    const size_t count = rate_hz / 25, early = rate_hz / 100, late = early + count;
    const double complex before = tone_in(wave, early, count, hz / rate_hz);
    const double complex after = tone_in(wave, late, count, hz / rate_hz);
    const double off_hz = carg(after / before) / (2 * M_PI) * rate_hz / count;
    ck_assert_double_eq_tol(20 * log10(cabs(before)) + 3.14, dbm0, 0.05);
    ck_assert_double_lt(fabs(off_hz) / hz, 1e-4);
}

START_TEST(every_key_has_the_frequencies_and_levels_asked_for)
{
    uint64_t seed = _i;
    for (const char *key = TD_KEYS; *key; key++) {
        td_generator_config config = usual();
        config.encoding = TD_F32;
        config.sample_rate_hz = rates_hz[_i];
        config.level_dbm0 = random_between(&seed, -50, -3);
        config.twist_db = random_between(&seed, -10, 10);
        config.low_error_pct = random_between(&seed, -4, 4);
        config.high_error_pct = random_between(&seed, -4, 4);
        float low_hz, high_hz;
        td_key_tones(*key, &low_hz, &high_hz);
        size_t count;
        float *wave = render(&config, (char[]){*key, 0}, &count);
        expect_tone(wave, rates_hz[_i], low_hz * (1 + config.low_error_pct / 100.0),
                    config.level_dbm0 - fmax(config.twist_db, 0));
        expect_tone(wave, rates_hz[_i], high_hz * (1 + config.high_error_pct / 100.0),
                    config.level_dbm0 + fmin(config.twist_db, 0));
        free(wave);
    }
}
END_TEST

START_TEST(keys_gaps_and_pauses_have_their_lengths)
{
    td_generator_config config = usual();
    config.on_ms = 40;
    config.off_ms = 25;
    config.pause_ms = 300;
    size_t count;
    int16_t *samples = render(&config, "(1) a-,.1\r\n", &count);
    ck_assert_uint_eq(count, 3 * 520 + 2400);
    const size_t starts[] = {0, 520, 1040 + 2400, count};
    for (int key = 0; key < 3; key++) {
        ck_assert(samples[starts[key] + 3] && samples[starts[key] + 316]);
        for (size_t i = starts[key] + 320; i < starts[key + 1]; i++)
            if (samples[i])
                ck_abort_msg("sample %zu is not silent", i);
    }
    ck_assert_mem_eq(samples, samples + starts[2], 520 * sizeof *samples);
    free(samples);
}
END_TEST

/* The strongest splatter from 3 to 8 kHz, in dB below a tone. */
static double splatter_db(float ramp_ms)
{
    td_generator_config config = usual();
    config.encoding = TD_F32;
    config.sample_rate_hz = 16000;
    config.ramp_ms = ramp_ms;
    size_t count;
    float *wave = render(&config, "DD", &count);
    double worst = 0;
    for (int hz = 3000; hz < 8000; hz += 97)
        worst = fmax(worst, cabs(tone_in(wave, 0, count, hz / 16000.0)));
    const double tone = cabs(tone_in(wave, 0, count, 1633 / 16000.0));
    free(wave);
    return 20 * log10(worst / tone);
}

START_TEST(keys_do_not_click)
{
    ck_assert_double_gt(splatter_db(0), -55);
    ck_assert_double_lt(splatter_db(usual().ramp_ms), -75);
}
END_TEST

/* Keys both short enough to be stored and too long for it, queued while others play. */
START_TEST(chunks_and_late_queueing_change_no_sample)
{
    uint64_t seed = _i;
    td_generator_config config = usual();
    config.encoding = _i % 4;
    config.sample_rate_hz = rates_hz[random_below(&seed, COUNT(rates_hz))];
    config.on_ms =
        (_i % 8 < 4 ? random_between(&seed, 200, 900) : 33000) * 1000 / config.sample_rate_hz;
    config.off_ms = random_below(&seed, 3) * 7;
    config.pause_ms = random_below(&seed, 2) * 30;
    const char *keys = "1,5,,9D#";
    const size_t bytes = td_encoding_bytes(config.encoding);
    size_t count;
    char *whole = render(&config, keys, &count), *cut = malloc(count * bytes);

    config.queue_keys = 4;
    td_generator *generator = playing(&config, "");
    for (size_t done = 0, piece; done < count; done += piece) {
        while (*keys && td_generator_queue(generator, 0, (char[]){*keys, 0}, NULL) == TD_OK)
            keys++;
        piece = random_below(&seed, 200);
        piece = piece < count - done ? piece : count - done;
        td_generator_read(generator, 0, cut + done * bytes, piece);
    }
    ck_assert_mem_eq(whole, cut, count * bytes);
    td_generator_destroy(generator);
    free(whole);
    free(cut);
}
END_TEST

START_TEST(a_key_too_long_to_store_starts_as_a_stored_one)
{
    td_generator_config config = usual();
    size_t count;
    int16_t *stored = render(&config, "7", &count);
    config.on_ms = 5000;
    int16_t *rendered = render(&config, "7", &count);
    ck_assert_mem_eq(stored, rendered, (800 - 16) * sizeof *stored);
    free(stored);
    free(rendered);
}
END_TEST

START_TEST(channels_are_apart_however_they_are_read)
{
    enum { CHANNELS = 3, FRAMES = 3333 };
    static const char *const keys[CHANNELS] = {"12", "", "#"};
    static _Alignas(float) char frames[FRAMES * CHANNELS * 4], planes[CHANNELS][FRAMES * 4];
    static _Alignas(float) char floats[FRAMES * 4], expected[FRAMES * 4];
    td_generator_config config = usual();
    config.channels = CHANNELS;
    config.encoding = _i;
    td_generator *interleaved = playing(&config, ""), *planar = playing(&config, "");
    for (int channel = 0; channel < CHANNELS; channel++) {
        td_generator_queue(interleaved, channel, keys[channel], NULL);
        td_generator_queue(planar, channel, keys[channel], NULL);
    }
    td_generator_read_interleaved(interleaved, frames, FRAMES);
    td_generator_read_planar(planar, (void *[]){planes[0], planes[1], planes[2]}, FRAMES);

    const size_t bytes = td_encoding_bytes(_i);
    config = usual();
    config.encoding = TD_F32;
    for (int channel = 0; channel < CHANNELS; channel++) {
        td_generator *alone = playing(&config, keys[channel]);
        td_generator_read_interleaved(alone, floats, FRAMES);
        td_convert(expected, _i, floats, TD_F32, FRAMES);
        ck_assert_mem_eq(planes[channel], expected, FRAMES * bytes);
        for (int i = 0; i < FRAMES; i++)
            if (memcmp(frames + (i * CHANNELS + channel) * bytes, expected + i * bytes, bytes) != 0)
                ck_abort_msg("frame %d differs on channel %d", i, channel);
        td_generator_destroy(alone);
    }
    td_generator_destroy(interleaved);
    td_generator_destroy(planar);
}
END_TEST

START_TEST(keys_are_queued_all_or_nothing)
{
    td_generator_config config = usual();
    config.queue_keys = 3;
    td_generator *generator = playing(&config, "1");
    td_error error;
    ck_assert_int_eq(td_generator_queue(generator, 0, "2 E", &error), TD_ERR_SYNTAX);
    ck_assert_uint_eq(error.column, 3);
    ck_assert_ptr_nonnull(strstr(error.message, "'E' is not a key"));
    ck_assert_int_eq(td_generator_queue(generator, 0, "234", NULL), TD_ERR_LIMIT);
    ck_assert_int_eq(td_generator_queue(generator, 1, "2", NULL), TD_ERR_ARGUMENT);
    ck_assert_uint_eq(td_generator_remaining(generator, 0), 1600);
    td_generator_destroy(generator);
}
END_TEST

START_TEST(cancelling_finishes_a_key_but_not_a_pause)
{
    const td_generator_config config = usual();
    td_generator *generator = playing(&config, _i ? ",23" : "123");
    int16_t samples[100];
    td_generator_read(generator, 0, samples, 100);
    ck_assert_int_eq(td_generator_cancel(generator, 0), TD_OK);
    ck_assert_uint_eq(td_generator_remaining(generator, 0), _i ? 0 : 1500);
    td_generator_destroy(generator);
}
END_TEST

static void expect_refusal(td_generator_config config, const char *words)
{
    td_generator *generator;
    td_error error;
    ck_assert_int_eq(td_generator_create(&generator, &config, &error), TD_ERR_ARGUMENT);
    ck_assert_ptr_null(generator);
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
}

START_TEST(the_loudest_level_is_stated_and_does_not_clip)
{
    td_generator_config config = usual();
    config.encoding = TD_F32;
    config.level_dbm0 = -2.8f;
    expect_refusal(config, "would clip: with a twist of 0 dB it may be up to -2.9");
    config.level_dbm0 = -2.9f;
    size_t count;
    float *wave = render(&config, TD_KEYS, &count), peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = fmaxf(peak, fabsf(wave[i]));
    ck_assert(peak > 0.99f && peak < 1);
    free(wave);
}
END_TEST

START_TEST(settings_out_of_range_are_refused)
{
    td_generator_config config = usual();
    float *const fields[] = {&config.on_ms,         &config.off_ms,        &config.pause_ms,
                             &config.ramp_ms,       &config.level_dbm0,    &config.twist_db,
                             &config.low_error_pct, &config.high_error_pct};
    const float wrong[] = {NAN, -1000, 1e9f};
    for (int i = 0; i < COUNT(fields) * COUNT(wrong); i++, config = usual()) {
        *fields[i / COUNT(wrong)] = wrong[i % COUNT(wrong)];
        expect_refusal(config, "it must be");
    }
    config.encoding = 9;
    expect_refusal(config, "encoding");
    config.sample_rate_hz = 3999;
    expect_refusal(config, "sample rate");
    expect_refusal((td_generator_config){0}, "_init");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_key_has_the_frequencies_and_levels_asked_for, 0,
                        COUNT(rates_hz));
    tcase_add_test(tests, keys_gaps_and_pauses_have_their_lengths);
    tcase_add_test(tests, keys_do_not_click);
    tcase_add_loop_test(tests, chunks_and_late_queueing_change_no_sample, 0, 24);
    tcase_add_test(tests, a_key_too_long_to_store_starts_as_a_stored_one);
    tcase_add_loop_test(tests, channels_are_apart_however_they_are_read, TD_S16, TD_ALAW + 1);
    tcase_add_test(tests, keys_are_queued_all_or_nothing);
    tcase_add_loop_test(tests, cancelling_finishes_a_key_but_not_a_pause, 0, 2);
    tcase_add_test(tests, the_loudest_level_is_stated_and_does_not_clip);
    tcase_add_test(tests, settings_out_of_range_are_refused);
}
