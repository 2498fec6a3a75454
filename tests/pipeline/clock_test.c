/* Stalls, jumps and losses at chosen places. 633210522223 is OE1KBC; its tail alone is OE6KBC. */
#include "pipeline/line.h"

enum { LEAD_MS = 500, KEY_MS = 200, MIDDLE_MS = LEAD_MS + 6 * KEY_MS - 40 };

/* The audio ends with the last key's pause. */
static wire call(carrier by, const char *keys)
{
    caller who = {.length = LEAD_MS * MS};
    dial(&who, keys, KEY_MS / 2, KEY_MS / 2);
    int16_t *audio = render(&who, 1);
    const wire line = send_audio(by, &who, audio, 1);
    free(audio);
    free(who.presses.item);
    return line;
}

static void shift_timestamps(wire *line, uint32_t from_ms, int32_t ms, bool marker)
{
    for (datagram *each = line->sent.item + from_ms * MS / FRAME;
         each < line->sent.item + line->sent.count; each++, marker = false) {
        put_be32(each->bytes + 4, get_be32(each->bytes + 4) + (uint32_t)(ms * MS));
        each->bytes[1] |= marker << 7;
    }
}

static void delay(wire *line, uint32_t from_ms, uint32_t ms)
{
    for (size_t i = from_ms * MS / FRAME; i < line->sent.count; i++)
        line->sent.item[i].due_ms += ms;
}

#define ASSERT_CALLS(line, expected)                                                               \
    do {                                                                                           \
        hear_live(&ear, line);                                                                     \
        ck_assert_str_eq(ear.calls, expected);                                                     \
    } while (0)

static listener ear;

START_TEST(a_stall_in_a_pause_does_not_add_to_it)
{
    for (uint32_t from_ms = 1200; from_ms < 3400; from_ms += 300) {
        wire line = call(_i, "5222,23");
        stall(&line, from_ms, 2900);
        ASSERT_CALLS(&line, "OE6KBC ");
    }
}
END_TEST

START_TEST(the_timer_of_a_source_that_has_stopped_runs_out_in_its_own_time)
{
    wire line = call(_i, "5222");
    start(&ear, _i);
    deliver(&ear, &line);
    const uint64_t end_ms = ear.now_ms;
    wait_until(&ear, end_ms + 2980);
    ck_assert_str_eq(ear.calls, "");
    wait_until(&ear, end_ms + 3000);
    ck_assert_str_eq(ear.calls, "OE6KB ");
    stop(&ear);
}
END_TEST

START_TEST(after_a_stall_longer_than_the_timer_the_tail_rings_nobody)
{
    wire line = call(_i, "633210522223,,,,,,");
    stall(&line, MIDDLE_MS, 11000);
    ASSERT_CALLS(&line, "? ? ");
    ck_assert(strstr(ear.reason, "too late"));
}
END_TEST

START_TEST(after_a_real_pause_longer_than_the_timer_a_number_is_new)
{
    wire line = call(_i, "633210522223");
    delay(&line, MIDDLE_MS, 11000);
    if (_i == BY_RTP)
        shift_timestamps(&line, MIDDLE_MS, 11000, true);
    ASSERT_CALLS(&line, "? OE6KBC ");
}
END_TEST

START_TEST(a_jump_of_the_timestamps_is_no_pause)
{
    static const int32_t jumps_ms[] = {20000, 4000, 200, -200, -20000, 100000000};
    for (uint32_t at_ms = MIDDLE_MS - 200; at_ms <= MIDDLE_MS; at_ms += 100) {
        wire line = call(BY_RTP, "633210522223");
        shift_timestamps(&line, at_ms, jumps_ms[_i], false);
        ASSERT_CALLS(&line, "OE1KBC ");
    }
}
END_TEST

START_TEST(a_marked_pause_that_cannot_have_passed_refuses_the_number)
{
    wire line = call(BY_RTP, "633210522223,,522223");
    shift_timestamps(&line, MIDDLE_MS, 20000, true);
    ASSERT_CALLS(&line, "? OE6KBC ");
}
END_TEST

START_TEST(a_replay_at_full_speed_keeps_its_pauses)
{
    wire line = call(BY_RTP, "5222725232");
    shift_timestamps(&line, LEAD_MS + 4 * KEY_MS - 40, 4000, true);
    stall(&line, 0, 10000);
    ASSERT_CALLS(&line, "OE6KB OE6RKE ");
}
END_TEST

START_TEST(a_number_with_lost_audio_is_refused_and_the_next_is_heard)
{
    static const uint32_t losses_ms[][2] = {{400, 1260}, {MIDDLE_MS, 200}, {MIDDLE_MS + 800, 600}};
    for (int i = 0; i < COUNT(losses_ms); i++) {
        wire line = call(_i, "633210522223,,,,,,725232");
        lose(&line, losses_ms[i][0], losses_ms[i][1]);
        hear_live(&ear, &line);
        ck_assert_str_eq(ear.calls, "? OE6RKE ");
    }
}
END_TEST

START_TEST(usrp_that_counts_anew_after_a_gap_goes_on_only_if_it_catches_up)
{
    wire line = call(BY_USRP, "633210522223");
    const uint32_t from_ms = MIDDLE_MS - 6 * KEY_MS, length_ms = 6 * KEY_MS;
    for (datagram *each = line.sent.item; each < line.sent.item + line.sent.count; each++)
        if (each->due_ms > (_i ? MIDDLE_MS : from_ms))
            put_be16(each->bytes + 6, get_be16(each->bytes + 6) + 20000);
    (_i ? lose : stall)(&line, from_ms, length_ms);
    ASSERT_CALLS(&line, _i ? "? " : "OE1KBC ");
}
END_TEST

START_TEST(the_clear_key_ends_a_doubt)
{
    wire line = call(BY_RTP, "6332*522223");
    lose(&line, LEAD_MS + KEY_MS, KEY_MS);
    ASSERT_CALLS(&line, "OE6KBC ");
}
END_TEST

START_TEST(a_new_ssrc_refuses_both_halves_unless_the_old_goes_on)
{
    const bool goes_on = _i;
    wire old = call(BY_RTP, goes_on ? "725232" : "5222"), next = call(BY_RTP, "522223");
    listener second = {0};
    start(&ear, BY_RTP);
    start(&second, BY_RTP);
    const size_t half = goes_on ? old.sent.count / 2 : old.sent.count;
    for (size_t i = 0; i < old.sent.count; i++) {
        arrive(&ear, BY_RTP, &old.sent.item[i]);
        if (i + 1 == half)
            pipeline_succeed(ear.line, second.line);
    }
    deliver(&second, &next);
    stop(&ear);
    stop(&second);
    ck_assert_str_eq(ear.calls, goes_on ? "OE6RKE " : "? ");
    ck_assert_str_eq(second.calls, goes_on ? "OE6KBC " : "? ");
    free(old.sent.item);
}
END_TEST

START_TEST(a_refused_number_changes_no_mode)
{
    td_plan_builtin(&ear.plan, "svxlink", NULL, NULL);
    wire line = call(BY_RTP, "2#");
    lose(&line, 200, _i ? 200 : 0);
    start(&ear, BY_RTP);
    deliver(&ear, &line);
    ck_assert_int_eq(pipeline_mode(ear.line) == 0, _i);
    stop(&ear);
    td_plan_destroy(ear.plan);
    ear.plan = NULL;
}
END_TEST

START_TEST(the_pause_between_overs_counts_at_once)
{
    wire line = call(BY_USRP, "5222,");
    const uint32_t end_ms = line.sent.item[line.sent.count - 1].due_ms;
    usrp_write_header(add_datagram(&line, end_ms, USRP_HEADER_BYTES)->bytes, line.sequence, false,
                      0);
    start(&ear, BY_USRP);
    deliver(&ear, &line);
    wait_until(&ear, end_ms + 940);
    ck_assert_str_eq(ear.calls, "OE6KB ");
    stop(&ear);
}
END_TEST

static void keep_filling(void *filling, const media *item)
{
    if (item->kind == MEDIA_CONCEALED)
        memcpy(filling, item->frames, item->count * sizeof(int16_t));
}

START_TEST(a_lost_packet_of_a_key_is_filled_in_phase)
{
    caller who = {.length = 2 * FRAME};
    dial(&who, (char[]){TD_KEYS[_i], 0}, 125, 0);
    int16_t *audio = render(&who, 1);
    const int16_t *lost = audio + 2 * FRAME + 400;
    int16_t filling[FRAME];
    concealer past = {0};
    conceal_pass(&past, &(media_sink){keep_filling, filling}, 0, 0,
                 &(media){.kind = MEDIA_AUDIO, FRAME, lost - FRAME});
    conceal_pass(&past, &(media_sink){keep_filling, filling}, 0, FRAME,
                 &(media){.kind = MEDIA_AUDIO, FRAME, lost + FRAME});
    double signal = 0, error = 0;
    for (int n = 0; n < FRAME; n++) {
        signal += pow(lost[n], 2);
        error += pow(lost[n] - filling[n], 2);
    }
    ck_assert_double_gt(10 * log10(signal / error), 15);
    free(audio);
    free(who.presses.item);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_stall_in_a_pause_does_not_add_to_it, 0, CARRIERS);
    tcase_add_loop_test(tests, the_timer_of_a_source_that_has_stopped_runs_out_in_its_own_time, 0,
                        CARRIERS);
    tcase_add_loop_test(tests, after_a_stall_longer_than_the_timer_the_tail_rings_nobody, 0,
                        CARRIERS);
    tcase_add_loop_test(tests, after_a_real_pause_longer_than_the_timer_a_number_is_new, 0,
                        CARRIERS);
    tcase_add_loop_test(tests, a_jump_of_the_timestamps_is_no_pause, 0, 6);
    tcase_add_test(tests, a_marked_pause_that_cannot_have_passed_refuses_the_number);
    tcase_add_test(tests, a_replay_at_full_speed_keeps_its_pauses);
    tcase_add_loop_test(tests, a_number_with_lost_audio_is_refused_and_the_next_is_heard, BY_RTP,
                        BY_USRP + 1);
    tcase_add_loop_test(tests, usrp_that_counts_anew_after_a_gap_goes_on_only_if_it_catches_up, 0,
                        2);
    tcase_add_test(tests, the_clear_key_ends_a_doubt);
    tcase_add_loop_test(tests, a_new_ssrc_refuses_both_halves_unless_the_old_goes_on, 0, 2);
    tcase_add_loop_test(tests, a_refused_number_changes_no_mode, 0, 2);
    tcase_add_test(tests, the_pause_between_overs_counts_at_once);
    tcase_add_loop_test(tests, a_lost_packet_of_a_key_is_filled_in_phase, 0, 16);
}
