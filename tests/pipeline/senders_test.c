/* RTP from senders that are odd, or that change in mid-call. */
#include "pipeline/line.h"

enum { LEAD_MS = 500, KEY_MS = 200, OTHER_TYPE = 96, KEEP_ALIVE_TYPE = 20 };

static listener ear;

static caller dialling(const char *keys, uint32_t lead_ms)
{
    caller who = {.length = lead_ms * MS};
    dial(&who, keys, KEY_MS / 2, KEY_MS / 2);
    return who;
}

/* Goes on after what the line has sent, from `start_ms`, with the timestamps at their origin. */
static void add_tones(wire *line, uint32_t start_ms, const char *keys, uint32_t lead_ms)
{
    caller who = dialling(keys, lead_ms);
    int16_t *audio = render(&who, 1);
    for (uint32_t at = 0; at < who.length; at += FRAME) {
        add_frame(line, audio, at);
        line->sent.item[line->sent.count - 1].due_ms += start_ms;
    }
    free(audio);
    free(who.presses.item);
}

static void add_silence(wire *line, uint32_t due_ms, uint32_t at)
{
    memset(add_rtp(line, due_ms, RTP_PCMU, false, at, FRAME), 0xff, FRAME);
}

static void add_to_header(wire *line, size_t from, int sequence, int32_t ms)
{
    for (datagram *each = line->sent.item + from; each < line->sent.item + line->sent.count;
         each++) {
        put_be16(each->bytes + 2, (uint16_t)(get_be16(each->bytes + 2) + sequence));
        put_be32(each->bytes + 4, get_be32(each->bytes + 4) + (uint32_t)(ms * MS));
    }
}

#define ASSERT_CALLS(line, expected)                                                               \
    do {                                                                                           \
        hear_live(&ear, line);                                                                     \
        ck_assert_str_eq(ear.calls, expected);                                                     \
    } while (0)

/* ---- Sequence numbers ---- */

/* With the same SSRC, numbers and timestamps, and no marker. The first run is shorter or longer
 * than a packet can be late. */
START_TEST(a_sender_that_is_started_again_loses_no_first_key)
{
    wire line = {BY_RTP};
    add_tones(&line, 0, "725232", _i ? 3000 : 0);
    line.sequence = 0;
    add_tones(&line, 9000, "633210522223", 0);
    ASSERT_CALLS(&line, "OE6RKE OE1KBC ");
}
END_TEST

START_TEST(packets_that_were_taken_for_repeats_but_were_new_are_a_loss)
{
    enum { FROM = (LEAD_MS + 2 * KEY_MS) * MS / FRAME, DROPPED = 2 * KEY_MS * MS / FRAME };
    wire line = {BY_RTP};
    add_tones(&line, 0, "522223", LEAD_MS);
    add_to_header(&line, FROM, -DROPPED, _i ? 0 : -100000);
    for (size_t i = FROM; _i && i < line.sent.count; i++) { /* the codec changes as well */
        uint8_t *bytes = line.sent.item[i].bytes;
        int16_t samples[FRAME];
        td_convert(samples, TD_S16, bytes + RTP_HEADER_BYTES, TD_ULAW, FRAME);
        td_convert(bytes + RTP_HEADER_BYTES, TD_ALAW, samples, TD_S16, FRAME);
        bytes[1] = RTP_PCMA;
    }
    ASSERT_CALLS(&line, "? ");
}
END_TEST

START_TEST(a_burst_that_comes_twice_is_no_loss)
{
    wire line = {BY_RTP};
    add_tones(&line, 0, "633210522223", LEAD_MS);
    for (size_t i = 0, sent = line.sent.count; i < sent; i++) {
        line.sent.item[i].due_ms = roundup(line.sent.item[i].due_ms, 520);
        const datagram copy = line.sent.item[i];
        LIST_ADD(&line.sent, copy);
    }
    ASSERT_CALLS(&line, "OE1KBC ");
}
END_TEST

START_TEST(a_renumbering_long_ago_does_not_spoil_a_jump_of_the_timestamps)
{
    wire line = {BY_RTP};
    add_tones(&line, 0, "633210522223", 15000);
    add_to_header(&line, 10, -2000, 0);
    add_to_header(&line, 16000 * MS / FRAME, 0, -40000);
    ASSERT_CALLS(&line, "OE1KBC ");
}
END_TEST

/* ---- Audio ---- */

static void refuse_pauses(void *line, const media *item)
{
    if (item->kind == MEDIA_PAUSE)
        ck_abort_msg("a pause of %zu samples", item->count);
    pipeline_take(line, item);
}

/* ffmpeg cuts each block of its input into whole packets and a short one. */
START_TEST(a_packet_that_is_lost_after_a_short_one_is_concealed)
{
    enum { BLOCK = 1000 };
    for (uint32_t lost_at = 2 * BLOCK; lost_at < 12 * BLOCK; lost_at += BLOCK) {
        caller who = {.length = 200 * MS};
        dial(&who, "522223", 180, 100);
        int16_t *audio = render(&who, 1);
        wire line = {BY_RTP};
        for (uint32_t at = 0, size; at < who.length; at += size) {
            size = MIN(MIN(FRAME, BLOCK - at % BLOCK), who.length - at);
            td_convert(add_rtp(&line, (at + size) / MS, RTP_PCMU, false, at, size), TD_ULAW,
                       audio + at, TD_S16, size);
            line.sent.count -= at == lost_at;
        }
        start(&ear, BY_RTP);
        ear.rtp.line.sink.take = refuse_pauses;
        deliver(&ear, &line);
        stop(&ear);
        ck_assert_str_eq(ear.calls, "OE6KBC ");
        free(audio);
        free(who.presses.item);
    }
}
END_TEST

/* Events under another payload type than the one that was set; keep-alives (RFC 6263) with no
 * timestamp; and empty packets that repeat the last one. */
START_TEST(packets_beside_the_audio_do_not_cut_it)
{
    caller who = dialling("522223", LEAD_MS);
    int16_t *audio = render(&who, 1);
    wire line = {BY_RTP, .origin = 50000};
    for (uint32_t at = 0; at < who.length; at += FRAME) {
        add_frame(&line, audio, at);
        const size_t first = line.sent.count;
        if (_i == 0)
            add_events(&line, &who, at, (signalling){0});
        else if (_i == 1)
            add_rtp(&line, (at + FRAME) / MS, KEEP_ALIVE_TYPE, false, -line.origin, 4);
        else
            add_rtp(&line, (at + FRAME) / MS, RTP_PCMU, false, at, 0);
        for (size_t i = first; _i == 0 && i < line.sent.count; i++)
            line.sent.item[i].bytes[1] ^= EVENT_TYPE ^ OTHER_TYPE;
    }
    listener file;
    hear_file(&file, audio, who.length);
    ASSERT_CALLS(&line, "OE6KBC ");
    ck_assert_str_eq(ear.transcript, file.transcript);
    free(audio);
    free(who.presses.item);
}
END_TEST

/* ---- The clock of events ---- */

/* Opus in packets of 10 ms, and a codec of 8 kHz in packets of 40, 60 and 120 ms. */
START_TEST(pauses_have_their_length_beside_a_codec_of_any_packet_size)
{
    static const uint32_t codecs[][2] = {{6, 10}, {1, 40}, {1, 60}, {1, 120}};
    const uint32_t ticks = codecs[_i][0], packet = codecs[_i][1] * MS;
    caller who = dialling("5222,23,,5222,,725232", 3000);
    wire line = {BY_RTP};
    for (uint32_t at = 0; at < who.length + FRAME; at += FRAME / 2) {
        if (at % FRAME == 0)
            add_events(&line, &who, at, (signalling){.ticks = ticks});
        if (at % packet == 0)
            add_rtp(&line, roundup(at + 1, FRAME) / MS, 111, false, at * ticks, 40);
    }
    free(who.presses.item);
    ASSERT_CALLS(&line, "OE6KBC OE6KB OE6RKE ");
}
END_TEST

/* 120 ms at 8 kHz are as many ticks as 20 ms at 48 kHz. Beside audio, they are sent at once. */
START_TEST(an_event_that_grows_in_long_steps_is_not_on_a_fast_clock)
{
    caller who = {.length = LEAD_MS * MS};
    dial(&who, "5222,23,,5222,,725232", 140, 100);
    wire line = {BY_RTP};
    const press *key = who.presses.item, *last = key + who.presses.count;
    for (uint32_t at = 0; at < who.length; at += FRAME) {
        if (_i)
            add_silence(&line, at / MS, at);
        if (key == last || at != key->start)
            continue;
        add_event(&line, at / MS, key->key, at, 0, true, false);
        add_event(&line, at / MS + (_i ? 0 : 120), key->key, at, 120 * MS, false, false);
        add_event(&line, at / MS + (_i ? 0 : 140), key->key, at, 140 * MS, false, true);
        key++;
    }
    free(who.presses.item);
    ASSERT_CALLS(&line, "OE6KBC OE6KB OE6RKE ");
    ck_assert_uint_eq(ear.last_length, 140 * MS);
}
END_TEST

/* ---- Events ---- */

/* A sender whose clock counts only its audio, and which sends none or little between its keys. */
static wire with_a_clock_that_stands(uint32_t step)
{
    wire line = {BY_RTP};
    for (uint32_t i = 0; i < 6 * 7; i++) {
        const uint32_t key = i / 7, frames = MIN(i % 7 + 1, 5);
        add_event(&line, KEY_MS * key + 20 * frames, "522223"[key], step * key, frames * FRAME,
                  frames == 1, frames == 5);
    }
    return line;
}

START_TEST(keys_whose_timestamps_stand_still_all_count)
{
    wire line = with_a_clock_that_stands(_i ? FRAME : 0);
    ASSERT_CALLS(&line, "OE6KBC ");
    for (uint32_t from_ms = KEY_MS; from_ms < 5 * KEY_MS; from_ms += 20) {
        for (uint32_t length_ms = 20; from_ms + length_ms <= 5 * KEY_MS; length_ms += 20) {
            line = with_a_clock_that_stands(_i ? FRAME : 0);
            lose(&line, from_ms, length_ms);
            hear_live(&ear, &line);
            ck_assert_msg(!strcmp(ear.calls, "OE6KBC ") || !strchr(ear.calls, 'O'), "%u+%u: %s",
                          from_ms, length_ms, ear.transcript);
        }
    }
}
END_TEST

/* RFC 4733, 2.5.1.4: the last packet of each segment is sent three times. */
START_TEST(the_end_of_a_segment_may_be_repeated_within_the_next)
{
    wire line = {BY_RTP};
    add_event(&line, 0, '7', 0, FRAME, true, false);
    for (uint32_t i = 1; i <= 3; i++) {
        add_event(&line, 20 * i, '7', 0, UINT16_MAX, false, false);
        add_event(&line, 20 * i, '7', UINT16_MAX, i * FRAME, false, false);
    }
    add_event(&line, 80, '7', UINT16_MAX, 1000, false, true);
    hear_live(&ear, &line);
    ck_assert_str_eq(ear.keys, "7");
    ck_assert_uint_eq(ear.last_length, UINT16_MAX + 1000);
}
END_TEST

/* Each key's packets are sent together, so they can be lost without any audio. */
START_TEST(a_first_event_that_is_lost_between_whole_audio_refuses_the_number)
{
    const uint32_t first_kept = _i ? 0 : 2;
    wire line = {BY_RTP};
    for (uint32_t at = 0, key = 0; at < 3000 * MS; at += FRAME) {
        add_silence(&line, at / MS, at);
        if (key == 6 || at != (LEAD_MS + key * KEY_MS) * MS)
            continue;
        for (int i = 0; i < 4; i++) {
            add_event(&line, at / MS, "725232"[key], at, i ? 800 : 0, !i, i);
            line.sent.count -= key < first_kept || (key == 0 && i < 3);
        }
        key++;
    }
    ASSERT_CALLS(&line, _i ? "OE6RKE " : "? ");
}
END_TEST

/* ---- SSRCs ---- */

START_TEST(an_ssrc_that_comes_back_lacks_the_keys_of_the_one_between)
{
    wire old = {BY_RTP}, between = {BY_RTP};
    add_tones(&old, 0, "52", LEAD_MS);
    add_tones(&between, 900, "22", 0);
    listener second = {0};
    start(&ear, BY_RTP);
    start(&second, BY_RTP);
    deliver(&ear, &old);
    pipeline_succeed(ear.line, second.line);
    deliver(&second, &between);
    old.origin = 1400 * MS;
    add_tones(&old, 1400, "23", 0);
    deliver(&ear, &old);
    stop(&ear);
    stop(&second);
    ck_assert_str_eq(ear.calls, "? ");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_sender_that_is_started_again_loses_no_first_key, 0, 2);
    tcase_add_loop_test(tests, packets_that_were_taken_for_repeats_but_were_new_are_a_loss, 0, 2);
    tcase_add_test(tests, a_burst_that_comes_twice_is_no_loss);
    tcase_add_test(tests, a_renumbering_long_ago_does_not_spoil_a_jump_of_the_timestamps);
    tcase_add_test(tests, a_packet_that_is_lost_after_a_short_one_is_concealed);
    tcase_add_loop_test(tests, packets_beside_the_audio_do_not_cut_it, 0, 3);
    tcase_add_loop_test(tests, pauses_have_their_length_beside_a_codec_of_any_packet_size, 0, 4);
    tcase_add_loop_test(tests, an_event_that_grows_in_long_steps_is_not_on_a_fast_clock, 0, 2);
    tcase_add_loop_test(tests, keys_whose_timestamps_stand_still_all_count, 0, 2);
    tcase_add_test(tests, the_end_of_a_segment_may_be_repeated_within_the_next);
    tcase_add_loop_test(tests, a_first_event_that_is_lost_between_whole_audio_refuses_the_number, 0,
                        2);
    tcase_add_test(tests, an_ssrc_that_comes_back_lacks_the_keys_of_the_one_between);
}
