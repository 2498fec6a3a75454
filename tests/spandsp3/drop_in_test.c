/* What spandsp 3 changed. Debian has no header for it, so its two new calls are declared here. */
#include <string.h>

#include "../../bindings/spandsp/dtmf.h"
#include "support/suite.h"

void dtmf_rx_parms(dtmf_rx_state_t *rx, int filter, float twist, float reverse, float threshold);
dtmf_tx_state_t *dtmf_tx_init(dtmf_tx_state_t *tx, void (*callback)(void *), void *context);

enum { KEY_SAMPLES = 840, ROOM = 8 * KEY_SAMPLES };

static int16_t audio[ROOM];

static void expect_keys(dtmf_rx_state_t *rx, const char *expected)
{
    char keys[DTMF_QUEUE_KEYS + 1];
    ck_assert_int_eq(dtmf_rx(rx, audio, ROOM), 0);
    dtmf_rx_get(rx, keys, DTMF_QUEUE_KEYS);
    ck_assert_str_eq(keys, expected);
    dtmf_rx_free(rx);
}

START_TEST(parms_are_floats)
{
    static const struct {
        int low_dbm0, twist_db;
        const char *keys;
    } cases[] = {{-20, -6, "5"}, {-20, -9, ""}, {-20, 2, "5"},
                 {-20, 4, ""},   {-30, 0, "5"}, {-33, 0, ""}};
    dtmf_tx_state_t *tx = dtmf_tx_init(NULL, NULL, NULL);
    dtmf_tx_set_level(tx, cases[_i].low_dbm0, cases[_i].twist_db);
    dtmf_tx_set_timing(tx, 100, 100);
    dtmf_tx_put(tx, "5", -1);
    memset(audio, 0, sizeof audio);
    dtmf_tx(tx, audio, ROOM);
    dtmf_tx_free(tx);
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    dtmf_rx_parms(rx, 0, 6.5f, 2.25f, -30.5f);
    dtmf_rx_parms(rx, -1, -1, -1, -99);
    expect_keys(rx, cases[_i].keys);
}
END_TEST

typedef struct supply {
    dtmf_tx_state_t *tx;
    const char *rest;
} supply;

static void put_one_more(void *context)
{
    supply *keys = context;
    if (*keys->rest)
        ck_assert_int_eq(dtmf_tx_put(keys->tx, keys->rest++, 1), 0);
}

START_TEST(the_callback_is_asked_for_more_keys_when_the_queue_is_empty)
{
    supply keys = {.rest = "345"};
    keys.tx = dtmf_tx_init(NULL, put_one_more, &keys);
    dtmf_tx_put(keys.tx, "12", -1);
    memset(audio, 0, sizeof audio);
    ck_assert_int_eq(dtmf_tx(keys.tx, audio, 2 * KEY_SAMPLES), 2 * KEY_SAMPLES);
    ck_assert_str_eq(keys.rest, "345");
    ck_assert_int_eq(dtmf_tx(keys.tx, audio + 2 * KEY_SAMPLES, 6 * KEY_SAMPLES), 3 * KEY_SAMPLES);
    dtmf_tx_free(keys.tx);
    expect_keys(dtmf_rx_init(NULL, NULL, NULL), "12345");
}
END_TEST

static void note_level(void *level, int key, int level_dbm0, int samples)
{
    (void)samples;
    if (key)
        *(int *)level = level_dbm0;
}

START_TEST(the_realtime_level_is_that_of_one_tone)
{
    dtmf_tx_state_t *tx = dtmf_tx_init(NULL, NULL, NULL);
    dtmf_tx_set_level(tx, -20, 0);
    dtmf_tx_put(tx, "5", -1);
    memset(audio, 0, sizeof audio);
    dtmf_tx(tx, audio, ROOM);
    dtmf_tx_free(tx);
    int level_dbm0 = 0;
    dtmf_rx_state_t *rx = dtmf_rx_init(NULL, NULL, NULL);
    dtmf_rx_set_realtime_callback(rx, note_level, &level_dbm0);
    expect_keys(rx, "");
    ck_assert_int_eq(level_dbm0, -20);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_realtime_level_is_that_of_one_tone);
    tcase_add_loop_test(tests, parms_are_floats, 0, 6);
    tcase_add_test(tests, the_callback_is_asked_for_more_keys_when_the_queue_is_empty);
}
