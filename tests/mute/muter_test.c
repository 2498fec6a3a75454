/* The muter alone, on made-up events. tests/e2e/test_mute.py has it behind the detector. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/muter.h>

#include "support/random.h"
#include "support/suite.h"

enum { DELAY = 480, MARGIN = 64, LENGTH = 24000, MAX_EVENTS = 200 }; /* samples, at 8 kHz */

typedef struct script {
    td_event events[MAX_EVENTS];
    int count;
} script;

/* A key whose two events each come `late` samples after its edges. */
static void press(script *keys, char key, uint64_t start, uint64_t length, uint64_t late)
{
    td_event event = {.size = sizeof event, .key = key, .start = start, .snr_db = 40};
    event.type = TD_KEY_DOWN;
    event.time = start + late;
    keys->events[keys->count++] = event;
    event.type = TD_KEY_UP;
    event.length = length;
    event.time = start + length + late;
    keys->events[keys->count++] = event;
}

static td_muter *make(uint32_t channels, td_encoding encoding, float hold_ms)
{
    td_muter_config config;
    td_muter_config_init(&config, sizeof config);
    config.channels = channels;
    config.encoding = encoding;
    config.hold_ms = hold_ms;
    td_muter *muter;
    ck_assert_int_eq(td_muter_create(&muter, &config, NULL), TD_OK);
    ck_assert_uint_eq(td_muter_delay(muter), DELAY);
    return muter;
}

/* Runs steady audio through, and gives the stretches of input that were muted as "from-to ". */
static const char *finish(td_muter *muter, size_t count)
{
    static int16_t samples[LENGTH + DELAY + 1];
    static char text[1024];
    memset(samples, 1, sizeof samples);
    td_muter_process(muter, 0, samples, count);
    td_muter_flush(muter, 0, samples + count);
    size_t length = 0;
    text[0] = 0;
    for (size_t i = 0, muted = false; i <= count; i++)
        if (muted != !samples[DELAY + i]) {
            muted = !muted;
            length += snprintf(text + length, sizeof text - length, muted ? "%zu-" : "%zu ", i);
        }
    return text;
}

static void give(td_muter *muter, const script *keys, int from, int to)
{
    for (int i = from; i < to; i++)
        ck_assert_int_eq(td_muter_event(muter, &keys->events[i]), TD_OK);
}

static void expect_muted(const script *keys, float hold_ms, const char *stretches)
{
    td_muter *muter = make(1, TD_S16, hold_ms);
    give(muter, keys, 0, keys->count);
    const char *muted = finish(muter, LENGTH);
    ck_assert_str_eq(muted, stretches);
    td_muter_destroy(muter);
}

START_TEST(a_key_is_muted_with_a_margin_even_at_the_ends_of_the_stream)
{
    script keys = {0};
    press(&keys, '1', 10, 400, 360);
    press(&keys, '2', 2000, 800, 360);
    press(&keys, '3', LENGTH - 400, 400, 0);
    expect_muted(&keys, 0, "0-474 1936-2864 23536-24000 ");
}
END_TEST

START_TEST(an_event_later_than_the_delay_counts_from_its_time)
{
    script keys = {0};
    press(&keys, '1', 2000, 800, DELAY + 200);
    expect_muted(&keys, 0, "2200-3000 ");
}
END_TEST

START_TEST(the_less_clean_a_key_is_the_more_is_muted_for_its_echo)
{
    const float snrs_db[] = {35, 30, 25, -5};
    script keys = {0};
    for (int i = 0; i < COUNT(snrs_db); i++) {
        press(&keys, '1', 1000 + 3000 * i, 400, 300);
        keys.events[keys.count - 1].snr_db = snrs_db[i];
    }
    expect_muted(&keys, 0, "936-1464 3936-5264 6936-9064 9936-12064 ");
}
END_TEST

START_TEST(a_hold_lasts_until_it_runs_out_whatever_the_key)
{
    script keys = {0};
    press(&keys, '1', 1000, 400, 300);
    press(&keys, '2', 4000, 400, 300);
    press(&keys, '3', 12000, 400, 300);
    press(&keys, '#', 14000, 400, 300);
    expect_muted(&keys, 500, "936-8464 11936-18464 ");
}
END_TEST

START_TEST(a_release_ends_the_hold_of_its_own_number_only)
{
    static const struct {
        int after_events;
        uint64_t time;
        const char *muted;
    } cases[] = {
        {0, 0, "936-5464 11936-16464 "},    {1, 1300, "936-1464 11936-16464 "},
        {2, 1700, "936-1464 11936-16464 "}, {2, 3000 + DELAY, "936-3000 11936-16464 "},
        {2, 9000, "936-5464 11936-16464 "},
    };
    script keys = {0};
    press(&keys, '1', 1000, 400, 300);
    press(&keys, '2', 12000, 400, 300);
    td_muter *muter = make(1, TD_S16, 500);
    give(muter, &keys, 0, cases[_i].after_events);
    ck_assert_int_eq(td_muter_release(muter, 0, cases[_i].time), TD_OK);
    give(muter, &keys, cases[_i].after_events, keys.count);
    const char *muted = finish(muter, LENGTH);
    ck_assert_str_eq(muted, cases[_i].muted);
    td_muter_destroy(muter);
}
END_TEST

START_TEST(too_many_keys_in_one_chunk_leak_none)
{
    script keys = {0};
    for (int key = 0; key < 50; key++)
        press(&keys, '5', 400 * key + 100, 200, 100);
    td_muter *muter = make(1, TD_S16, 0);
    give(muter, &keys, 0, keys.count);
    const char *muted = finish(muter, LENGTH);
    ck_assert_ptr_nonnull(strstr(muted, " 12036-12364 12436-19964 "));
    td_muter_destroy(muter);
}
END_TEST

START_TEST(a_flush_ends_the_hold_and_a_reset_the_clock_too)
{
    script keys = {0};
    press(&keys, '1', 1000, 400, 300);
    press(&keys, '#', _i ? 1000 : 3000, 400, 300);
    td_muter *muter = make(1, TD_S16, 5000);
    give(muter, &keys, 0, 2);
    finish(muter, 2000);
    if (_i)
        ck_assert_int_eq(td_muter_reset(muter, 0), TD_OK);
    give(muter, &keys, 2, 4);
    ck_assert_int_eq(td_muter_release(muter, 0, 0), TD_OK);
    const char *muted = finish(muter, 4000);
    ck_assert_str_eq(muted, "936-1464 ");
    td_muter_destroy(muter);
}
END_TEST

/* Any bytes at all, so NaN and both of G.711's zeros too. The keys are on the last channel. */
START_TEST(the_rest_is_kept_bit_for_bit_in_any_chunks)
{
    static const uint8_t silences[] = {[TD_ULAW] = 0xff, [TD_ALAW] = 0xd5};
    uint64_t seed = _i;
    const td_encoding encoding = _i % 4;
    const uint32_t channels = 1 + _i % 3;
    const size_t bytes = td_encoding_bytes(encoding), frame = bytes * channels;
    const size_t size = (LENGTH + DELAY) * frame;
    uint8_t *audio = malloc(size), *expected = malloc(size);
    for (size_t i = 0; i < size; i++)
        audio[i] = (uint8_t)random_next(&seed);
    memset(expected, silences[encoding], DELAY * frame);
    memcpy(expected + DELAY * frame, audio, LENGTH * frame);

    script keys = {0};
    for (size_t start = random_below(&seed, 400); start < LENGTH - 2000;) {
        const size_t length = 300 + random_below(&seed, 900);
        press(&keys, '7', start, length, 200 + random_below(&seed, 160));
        for (size_t i = start + DELAY - MARGIN; i < start + DELAY + length + MARGIN; i++)
            memset(expected + (i + 1) * frame - bytes, silences[encoding], bytes);
        start += length + 160 + random_below(&seed, 500);
    }

    td_muter *muter = make(channels, encoding, 0);
    const uint32_t longest = _i % 5 ? 700 : 8000;
    for (size_t done = 0, next = 0, piece; done < LENGTH; done += piece) {
        piece = random_below(&seed, longest);
        piece = piece < LENGTH - done ? piece : LENGTH - done;
        for (; (int)next < keys.count && keys.events[next].time <= done + piece; next++) {
            keys.events[next].channel = channels - 1;
            td_muter_event(muter, &keys.events[next]);
        }
        td_muter_process_interleaved(muter, audio + done * frame, piece);
    }
    td_muter_flush_interleaved(muter, audio + LENGTH * frame);
    ck_assert_mem_eq(audio, expected, size);
    td_muter_destroy(muter);
    free(audio);
    free(expected);
}
END_TEST

START_TEST(wrong_arguments_are_refused_and_near_misses_ignored)
{
    td_muter *muter = make(1, TD_S16, 0);
    td_event event = {.size = sizeof event, .type = TD_NEAR_MISS, .start = 100, .length = 200};
    ck_assert_int_eq(td_muter_event(muter, &event), TD_OK);
    event.type = TD_KEY_DOWN;
    event.channel = 1;
    ck_assert_int_eq(td_muter_event(muter, &event), TD_ERR_ARGUMENT);
    ck_assert_int_eq(td_muter_process(muter, 0, NULL, 1), TD_ERR_ARGUMENT);
    const char *muted = finish(muter, 2000);
    ck_assert_str_eq(muted, "");
    td_muter_destroy(muter);

    td_muter_config config;
    td_muter_config_init(&config, sizeof config);
    config.delay_ms = 0;
    td_error error;
    ck_assert_int_eq(td_muter_create(&muter, &config, &error), TD_ERR_ARGUMENT);
    ck_assert_str_eq(error.message, "a delay of 0 ms: it must be 1 to 1000 ms");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_key_is_muted_with_a_margin_even_at_the_ends_of_the_stream);
    tcase_add_test(tests, an_event_later_than_the_delay_counts_from_its_time);
    tcase_add_test(tests, the_less_clean_a_key_is_the_more_is_muted_for_its_echo);
    tcase_add_test(tests, a_hold_lasts_until_it_runs_out_whatever_the_key);
    tcase_add_loop_test(tests, a_release_ends_the_hold_of_its_own_number_only, 0, 5);
    tcase_add_test(tests, too_many_keys_in_one_chunk_leak_none);
    tcase_add_loop_test(tests, a_flush_ends_the_hold_and_a_reset_the_clock_too, 0, 2);
    tcase_add_loop_test(tests, the_rest_is_kept_bit_for_bit_in_any_chunks, 0, 36);
    tcase_add_test(tests, wrong_arguments_are_refused_and_near_misses_ignored);
}
