/* Telephone events, as senders really send them. */
#include "pipeline/line.h"

typedef enum beside { ALONE, SILENCE, TONES, OPUS, BESIDES } beside;

static listener ear;

static wire signal_keys(const char *keys, beside what, signalling how)
{
    caller who = {.length = 500 * MS};
    dial(&who, keys, 100, 100);
    who.length += 500 * MS;
    int16_t *audio = render(&who, 1);
    if (what != TONES)
        memset(audio, 0, who.length * sizeof *audio);
    wire line = {BY_RTP, 65500, -3000u};
    for (uint32_t at = 0; at < who.length; at += FRAME) {
        add_events(&line, &who, at, how);
        if (what == OPUS)
            add_rtp(&line, (at + FRAME) / MS, 111, false, at * 6, 40);
        else if (what != ALONE)
            add_frame(&line, audio, at);
    }
    free(audio);
    free(who.presses.item);
    return line;
}

static void assert_heard(const char *keys, beside what, signalling how, const char *calls)
{
    for (int at_once = 0; at_once < 2; at_once++) {
        wire line = signal_keys(keys, what, how);
        stall(&line, 0, at_once ? 60000 : 0);
        hear_live(&ear, &line);
        ck_assert_str_eq(ear.calls, calls);
        ck_assert_int_le(llabs((long long)ear.last_length - 100 * MS), what == TONES ? 80 : 0);
    }
}

START_TEST(a_key_counts_once_and_a_twin_is_told_of)
{
    assert_heard("5222,23", _i, (signalling){.lag = _i == TONES ? 400 : 0}, "OE6KBC ");
    ck_assert_str_eq(ear.keys, "522223");
    ck_assert_int_eq(ear.twins, _i == TONES ? 6 : 0);
}
END_TEST

START_TEST(events_may_run_ahead_of_the_audio_or_behind_it)
{
    assert_heard("522223", SILENCE, (signalling){.offset = (_i ? 4000u : -4000u) * MS}, "OE6KBC ");
}
END_TEST

START_TEST(a_timestamp_that_advances_within_an_event_is_one_key)
{
    assert_heard("522223", _i, (signalling){.advancing = true}, "OE6KBC ");
    ck_assert_str_eq(ear.keys, "522223");
}
END_TEST

START_TEST(events_on_a_clock_of_48_khz_have_true_times)
{
    static const beside besides[] = {ALONE, OPUS, SILENCE};
    assert_heard("5222,23,,5222", besides[_i], (signalling){.ticks = 6}, "OE6KBC OE6KB ");
}
END_TEST

START_TEST(a_stall_within_an_event_does_not_end_it)
{
    wire line = signal_keys("5222,23", ALONE, (signalling){0});
    stall(&line, 1120, 2900);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.calls, "OE6KBC ");
    ck_assert(strstr(ear.transcript, "2@4800+800"));
}
END_TEST

START_TEST(a_lost_event_refuses_the_number)
{
    wire line = {BY_RTP};
    for (uint32_t i = 0; i < 6; i++) /* a packet a key, and those of the middle letter are lost */
        add_event(&line, 200 * (i + 1), "522223"[i], 1600 * i, 800, true, true);
    lose(&line, 400, 400);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.calls, "? ");
}
END_TEST

/* As `tshark -Y rtpevent -w` leaves a call. Phones send their audio beside an event, or in its
 * place. */
START_TEST(audio_that_was_filtered_out_is_no_loss_but_an_event_is)
{
    const bool audio_goes_on = _i > 0, loses_keys = _i == 2;
    caller who = {.length = 500 * MS};
    dial(&who, "522223", 100, 100);
    wire line = {BY_RTP};
    for (uint32_t at = 0; at < who.length + 500 * MS; at += FRAME) {
        const uint16_t before = line.sequence;
        add_events(&line, &who, at, (signalling){0});
        line.sequence += audio_goes_on || line.sequence == before;
    }
    free(who.presses.item);
    lose(&line, 900, loses_keys ? 400 : 0);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.calls, loses_keys ? "? " : "OE6KBC ");
}
END_TEST

START_TEST(events_lost_between_short_pauses_do_not_pass_for_filtered_audio)
{
    wire line = {BY_RTP};
    for (uint32_t i = 0; i < 6 * 5; i++) { /* keys of 60 ms, 40 ms apart, of five packets each */
        const uint32_t key = i / 5, frames = MIN(i % 5 + 1, 3);
        add_event(&line, 100 * key + 20 * frames, "522223"[key], 5 * FRAME * key, frames * FRAME,
                  frames == 1, frames == 3);
    }
    lose(&line, 200, 200);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.calls, "? ");
}
END_TEST

START_TEST(a_key_held_past_the_longest_duration_is_one_key)
{
    wire line = {BY_RTP};
    add_event(&line, 0, '7', 0, FRAME, true, false);
    add_event(&line, 20, '7', 0, UINT16_MAX, false, false);
    add_event(&line, 40, '7', UINT16_MAX, 2 * FRAME, false, false);
    add_event(&line, 60, '7', UINT16_MAX, 1000, false, true);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.keys, "7");
    ck_assert_uint_eq(ear.last_length, UINT16_MAX + 1000);
}
END_TEST

START_TEST(events_that_lose_their_beginning_or_their_end_still_count)
{
    wire line = {BY_RTP};
    add_event(&line, 0, '1', 0, FRAME, true, false);
    add_event(&line, 200, '1', 1600, FRAME, true, false);
    add_event(&line, 500, '2', 3200, 800, false, true);
    add_event(&line, 520, '1', 1600, 800, false, true); /* an end, sent again in the next key */
    add_event(&line, 600, '3', 4800, FRAME, true, false);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.keys, "1123");
}
END_TEST

START_TEST(events_that_share_a_packet_count_once_each_and_padding_does_not)
{
    static const uint8_t payload[] = {1, 0x8a, 2, 0, 11, 0x8a, 3, 0, 0, 0, 0, 0};
    wire line = {BY_RTP};
    add_event(&line, 0, '1', 0, FRAME, true, false);
    for (uint32_t due_ms = 160; due_ms < 220; due_ms += 20)
        memcpy(add_rtp(&line, due_ms, EVENT_TYPE, false, 0, sizeof payload), payload,
               sizeof payload);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.keys, "1#");
    ck_assert_uint_eq(ear.last_length, 3 << 8);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_key_counts_once_and_a_twin_is_told_of, ALONE, TONES + 1);
    tcase_add_loop_test(tests, events_may_run_ahead_of_the_audio_or_behind_it, 0, 2);
    tcase_add_loop_test(tests, a_timestamp_that_advances_within_an_event_is_one_key, ALONE,
                        TONES + 1);
    tcase_add_loop_test(tests, events_on_a_clock_of_48_khz_have_true_times, 0, 3);
    tcase_add_test(tests, a_stall_within_an_event_does_not_end_it);
    tcase_add_test(tests, a_lost_event_refuses_the_number);
    tcase_add_loop_test(tests, audio_that_was_filtered_out_is_no_loss_but_an_event_is, 0, 3);
    tcase_add_test(tests, events_lost_between_short_pauses_do_not_pass_for_filtered_audio);
    tcase_add_test(tests, a_key_held_past_the_longest_duration_is_one_key);
    tcase_add_test(tests, events_that_lose_their_beginning_or_their_end_still_count);
    tcase_add_test(tests, events_that_share_a_packet_count_once_each_and_padding_does_not);
}
