/* The values expected here were measured on spandsp 0.0.6. */
#define SPANDSP_EXPOSE_INTERNAL_STRUCTURES
#include <inttypes.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <spandsp.h>
#include <stdatomic.h>
#include <tonedial/base.h>

#include "support/suite.h"

enum { PACKET = 160, KEY_SAMPLES = 840, ROOM = 140 * KEY_SAMPLES };

static int16_t audio[ROOM];

/* Fills `audio` after a packet of silence, and returns its length. */
static int dial(const char *keys, int low_dbm0, int twist_db, int on_ms)
{
    dtmf_tx_state_t *tx = dtmf_tx_init(NULL);
    dtmf_tx_set_level(tx, low_dbm0, twist_db);
    dtmf_tx_set_timing(tx, on_ms, on_ms < 0 ? -1 : 100);
    ck_assert_int_eq(dtmf_tx_put(tx, keys, -1), 0);
    int length = PACKET;
    for (int got; (got = dtmf_tx(tx, audio + length, PACKET)) > 0;)
        length += got;
    dtmf_tx_free(tx);
    return length;
}

static void hear(dtmf_rx_state_t *rx, int from, int to)
{
    int unprocessed = 0;
    for (int at = from; at < to; at += PACKET)
        unprocessed += dtmf_rx(rx, audio + at, to - at < PACKET ? to - at : PACKET);
    ck_assert_int_eq(unprocessed, 0);
}

static void expect_keys(dtmf_rx_state_t *rx, const char *expected)
{
    char keys[MAX_DTMF_DIGITS + 1];
    const size_t count = dtmf_rx_get(rx, keys, MAX_DTMF_DIGITS);
    ck_assert_str_eq(keys, expected);
    ck_assert_uint_eq(count, strlen(expected));
}

START_TEST(keys_are_fetched_in_pieces_and_need_no_flush)
{
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    const int length = dial(TD_KEYS, -10, 0, -1), last_tone_ends = length - 440;
    hear(rx, 0, last_tone_ends);
    ck_assert_int_eq(dtmf_rx_status(rx), 'D');
    char keys[5];
    ck_assert_uint_eq(dtmf_rx_get(rx, keys, 4), 4);
    ck_assert_str_eq(keys, "123A");
    expect_keys(rx, &TD_KEYS[4]);
    hear(rx, last_tone_ends, length + 400);
    ck_assert_int_eq(dtmf_rx_status(rx), 0);
    ck_assert_int_eq(dtmf_rx_free(rx), 0);
}
END_TEST

START_TEST(keys_past_a_full_buffer_are_lost_as_in_spandsp)
{
    char keys[MAX_DTMF_DIGITS + 1] = "";
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    hear(rx, 0, dial(memset(keys, '8', MAX_DTMF_DIGITS), -10, 0, -1));
    hear(rx, 0, dial("9", -10, 0, -1));
    expect_keys(rx, keys);
    dtmf_rx_free(rx);
}
END_TEST

typedef struct record {
    dtmf_rx_state_t *rx;
    char keys[16];
    int edges, codes[8], levels[8], delays[8];
} record;

static void note_keys(void *context, const char *keys, int count)
{
    record *seen = context;
    ck_assert_uint_eq(strlen(keys), count);
    strncat(seen->keys, keys, 1);
}

static void note_edge(void *context, int code, int level, int delay)
{
    record *seen = context;
    seen->codes[seen->edges] = code;
    seen->levels[seen->edges] = level;
    seen->delays[seen->edges++] = delay;
}

START_TEST(the_realtime_callback_gets_each_edge_and_takes_over_from_the_other)
{
    record seen = {0};
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, note_keys, &seen);
    const int length = dial("1#", -10, 0, 80);
    dtmf_rx_set_realtime_callback(rx, note_edge, &seen);
    hear(rx, 0, length);
    const int codes[] = {'1', 0, '#', 0}, levels[] = {-7, -99, -7, -99};
    const int delays[] = {PACKET, 640, 800, 640};
    ck_assert_int_eq(seen.edges, 4);
    for (int i = 0; i < 4; i++) {
        ck_assert_int_eq(seen.codes[i], codes[i]);
        ck_assert_int_le(abs(seen.levels[i] - levels[i]), 1);
        ck_assert_int_le(abs(seen.delays[i] - delays[i]), 96);
    }
    dtmf_rx_set_realtime_callback(rx, NULL, NULL);
    hear(rx, 0, length);
    ck_assert_str_eq(seen.keys, "1#");
    expect_keys(rx, "");
    dtmf_rx_free(rx);
}
END_TEST

START_TEST(parms_set_the_twists_and_the_threshold)
{
    static const struct {
        int low_dbm0, twist_db;
        const char *keys;
    } cases[] = {{-20, -7, "5"}, {-20, -9, ""}, {-20, 2, "5"},
                 {-20, 4, ""},   {-30, 0, "5"}, {-33, 0, ""}};
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    dtmf_rx_parms(rx, 1, 7, 2, -30);
    dtmf_rx_parms(rx, -1, -1, -1, -99);
    hear(rx, 0, dial("5", cases[_i].low_dbm0, cases[_i].twist_db, 100));
    expect_keys(rx, cases[_i].keys);
    dtmf_rx_free(rx);
}
END_TEST

START_TEST(the_filter_lets_keys_be_heard_22_db_below_dial_tone)
{
    const double each = 32767 * pow(10, (-29 + 22 - 3 - 3.14) / 20), tuning = 1 + 0.005 * _i;
    const int length = dial(TD_KEYS, -29, 0, 50);
    for (int n = 0; n < length; n++)
        audio[n] += (int16_t)(each * (sin(2 * M_PI * 350 * tuning * n / 8000) +
                                      sin(2 * M_PI * 440 * tuning * n / 8000)));
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    dtmf_rx_parms(rx, 1, -1, -1, -99);
    hear(rx, 0, length);
    expect_keys(rx, TD_KEYS);
    dtmf_rx_free(rx);
}
END_TEST

static void note_and_meddle(void *context, const char *keys, int count)
{
    record *seen = context;
    note_keys(seen, keys, count);
    if (*keys == '1')
        dtmf_rx_parms(seen->rx, -1, 1000, 1000, -98);
    else if (*keys == '2')
        dtmf_rx_init(seen->rx, NULL, NULL);
}

START_TEST(a_callback_may_change_parms_or_start_afresh)
{
    record seen = {0};
    seen.rx = dtmf_rx_init(NULL, note_and_meddle, &seen);
    hear(seen.rx, 0, dial("1", -10, 0, 200));
    hear(seen.rx, 0, dial("23", -10, 0, -1));
    ck_assert_str_eq(seen.keys, "12");
    expect_keys(seen.rx, "3");
    dtmf_rx_free(seen.rx);
}
END_TEST

START_TEST(lost_packets_do_not_split_a_key)
{
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    const int length = dial((char[]){TD_KEYS[_i], 0}, -10, 0, 300), lost = (1 + _i % 3) * PACKET;
    hear(rx, 0, 6 * PACKET);
    ck_assert_int_eq(dtmf_rx_fillin(rx, lost), 0);
    hear(rx, 6 * PACKET + lost, length);
    expect_keys(rx, (char[]){TD_KEYS[_i], 0});
    dtmf_rx_free(rx);
}
END_TEST

START_TEST(a_callers_own_struct_works_and_may_be_initialised_again_without_a_leak)
{
    static union {
        dtmf_rx_state_t rx;
        dtmf_tx_state_t tx;
    } own;
    memset(&own, 0xa5, sizeof own);
    const int length = dial("42", -10, 0, -1);
    size_t bytes_at_first = 0;
    for (int round = 0; round < 50; round++) {
        int16_t tones[PACKET];
        ck_assert_ptr_eq(dtmf_tx_init(&own.tx), &own.tx);
        dtmf_tx_put(&own.tx, "77", 2);
        ck_assert_int_eq(dtmf_tx(&own.tx, tones, PACKET), PACKET);
        for (int again = 0; again < 2; again++) {
            ck_assert_ptr_eq(dtmf_rx_init(&own.rx, NULL, NULL), &own.rx);
            hear(&own.rx, 0, length);
        }
        expect_keys(&own.rx, "42");
        if (round == 10)
            bytes_at_first = mallinfo2().uordblks;
    }
    ck_assert_uint_le(mallinfo2().uordblks, bytes_at_first + 8192);
    ck_assert_int_eq(dtmf_rx_release(&own.rx), 0);
    ck_assert_int_eq(dtmf_rx_release(&own.rx), 0);
    ck_assert_int_eq(dtmf_rx(&own.rx, audio, PACKET), PACKET);
}
END_TEST

START_TEST(the_transmitter_queues_and_times_as_spandsp_does)
{
    char ones[MAX_DTMF_DIGITS];
    memset(ones, '1', sizeof ones);
    dtmf_tx_state_t *tx = dtmf_tx_init(NULL);
    ck_assert_int_eq(dtmf_tx_put(tx, "1x,a ", 5), 0);
    ck_assert_int_eq(dtmf_tx(tx, audio, ROOM), KEY_SAMPLES);
    ck_assert_int_eq(dtmf_tx_put(tx, ones, 100), 0);
    ck_assert_int_eq(dtmf_tx_put(tx, ones, 100), 72);
    ck_assert_int_eq(dtmf_tx_put(tx, ones, 28), 0);
    ck_assert_int_eq(dtmf_tx(tx, audio, ROOM), 128 * KEY_SAMPLES);

    dtmf_tx_put(tx, "12", -1);
    ck_assert_int_eq(dtmf_tx(tx, audio, 100), 100);
    dtmf_tx_set_timing(tx, 100, 0);
    dtmf_tx_put(tx, "3", -1);
    ck_assert_int_eq(dtmf_tx(tx, audio, ROOM), KEY_SAMPLES - 100 + 2 * 800);
    ck_assert_int_eq(dtmf_tx(tx, audio, ROOM), 0);
    ck_assert_int_eq(dtmf_tx_free(tx), 0);
}
END_TEST

enum { THREADED_KEYS = 400000 };
static atomic_bool all_put;

static void *put_keys(void *tx)
{
    for (int put = 0; put < THREADED_KEYS; put++)
        while (dtmf_tx_put(tx, "5", 1) != 0)
            sched_yield();
    all_put = true;
    return NULL;
}

START_TEST(no_key_is_lost_while_one_thread_puts_and_another_plays)
{
    enum { SAMPLES_IN_1_MS = 8 };
    dtmf_tx_state_t *tx = dtmf_tx_init(NULL);
    dtmf_tx_set_timing(tx, 1, 0);
    pthread_t putter;
    ck_assert_int_eq(pthread_create(&putter, NULL, put_keys, tx), 0);
    long played = 0;
    for (bool more = true; more;) {
        more = !all_put;
        played += dtmf_tx(tx, audio, ROOM);
        sched_yield();
    }
    pthread_join(putter, NULL);
    ck_assert_int_eq(played, (long)THREADED_KEYS * SAMPLES_IN_1_MS);
    dtmf_tx_free(tx);
}
END_TEST

START_TEST(a_level_that_would_clip_is_lowered)
{
    const int length = dial("5", 10, 6 * _i, 100);
    int peak = 0;
    for (int i = 0; i < length; i++)
        peak = abs(audio[i]) > peak ? abs(audio[i]) : peak;
    ck_assert(peak > 32000 && peak < INT16_MAX);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, keys_are_fetched_in_pieces_and_need_no_flush);
    tcase_add_test(tests, keys_past_a_full_buffer_are_lost_as_in_spandsp);
    tcase_add_test(tests, the_realtime_callback_gets_each_edge_and_takes_over_from_the_other);
    tcase_add_loop_test(tests, parms_set_the_twists_and_the_threshold, 0, 6);
    tcase_add_loop_test(tests, the_filter_lets_keys_be_heard_22_db_below_dial_tone, -1, 2);
    tcase_add_test(tests, a_callback_may_change_parms_or_start_afresh);
    tcase_add_loop_test(tests, lost_packets_do_not_split_a_key, 0, 16);
    tcase_add_test(tests, a_callers_own_struct_works_and_may_be_initialised_again_without_a_leak);
    tcase_add_test(tests, the_transmitter_queues_and_times_as_spandsp_does);
    tcase_add_test(tests, no_key_is_lost_while_one_thread_puts_and_another_plays);
    tcase_add_loop_test(tests, a_level_that_would_clip_is_lowered, -1, 2);
}
