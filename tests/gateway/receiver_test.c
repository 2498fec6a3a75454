/* Calls over a bad network, through the receiver, the real detector and the merging of presses. */
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>

#include "apps/lib/net/bytes.h"
#include "apps/lib/net/receiver.h"
#include "core/presses.h"
#include "support/random.h"
#include "support/suite.h"

enum { FRAME = 160, EVENT_TYPE = 101, KEYS = 12, MAX_FRAMES = 260, MAX_PACKETS = 2000 };

typedef struct listener {
    td_detector *detector;
    gw_presses presses;
    td_event signalled;
    char keys[64];
    uint64_t last_length;
    int ups, overs;
} listener;

static void note_key(void *context, const td_event *event, bool signalled)
{
    (void)signalled;
    listener *ear = context;
    const int downs = (int)strlen(ear->keys);
    ck_assert_int_eq(downs - ear->ups, event->type == TD_KEY_UP);
    if (event->type == TD_KEY_DOWN)
        ear->keys[downs] = event->key;
    ear->ups += event->type == TD_KEY_UP;
    ear->last_length = event->length;
}

static void on_event(void *context, const td_event *event)
{
    presses_take(&((listener *)context)->presses, event, false);
}

static void on_audio(void *context, const int16_t *samples, size_t count)
{
    td_detector_feed(((listener *)context)->detector, 0, samples, count, TD_S16);
}

static void on_skip(void *context, size_t count)
{
    on_audio(context, NULL, count);
}

static void on_end_over(void *context)
{
    td_detector_flush(((listener *)context)->detector, 0);
    ((listener *)context)->overs++;
}

static void on_press(void *context, char key, uint32_t age, float level_dbm0)
{
    (void)level_dbm0;
    listener *ear = context;
    const uint64_t now = td_detector_time(ear->detector, 0);
    ear->signalled =
        (td_event){.type = TD_KEY_DOWN, .key = key, .start = now > age ? now - age : 0};
    ear->signalled.length = now - ear->signalled.start;
    presses_take(&ear->presses, &ear->signalled, true);
}

static void on_release(void *context, uint32_t length)
{
    listener *ear = context;
    ear->signalled.type = TD_KEY_UP;
    ear->signalled.length = length;
    presses_take(&ear->presses, &ear->signalled, true);
}

static void on_lost(void *context, unsigned packets)
{
    (void)context, (void)packets;
}

static receiver_sink begin_listening(listener *ear)
{
    *ear = (listener){.presses = {.deliver = note_key, .context = ear, .rate_hz = 8000}};
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.on_event = on_event;
    config.context = ear;
    ck_assert_int_eq(td_detector_create(&ear->detector, &config, NULL), TD_OK);
    return (receiver_sink){on_audio, on_skip, on_end_over, on_press, on_release, on_lost, ear};
}

static void end_listening(listener *ear)
{
    td_detector_flush(ear->detector, 0);
    td_detector_destroy(ear->detector);
    ck_assert_int_eq(ear->ups, strlen(ear->keys));
}

typedef struct datagram {
    double due_ms;
    size_t size;
    uint8_t bytes[USRP_HEADER_BYTES + 2 * FRAME];
} datagram;

typedef struct call {
    uint64_t seed;
    char keys[KEYS + 1];
    uint32_t start[KEYS], length[KEYS];
    int16_t audio[MAX_FRAMES * FRAME];
    uint16_t sequence;
    uint32_t origin;
    size_t count;
    datagram packets[MAX_PACKETS];
} call;

/* Keys of 50 to 200 ms, often the same twice, with pauses of 60 to 150 ms, over faint noise. */
static call *make_call(uint64_t seed)
{
    call *made = calloc(1, sizeof *made);
    made->sequence = (uint16_t)-random_below(&seed, 200);
    made->origin = -random_below(&seed, 30000);
    for (int n = 0; n < COUNT(made->audio); n++)
        made->audio[n] = (int16_t)(100 * random_normal(&seed));
    for (uint32_t k = 0, at = 2 * FRAME; k < KEYS; at += made->length[k++]) {
        made->keys[k] =
            k && random_below(&seed, 2) ? made->keys[k - 1] : TD_KEYS[random_below(&seed, 16)];
        made->start[k] = at += 480 + random_below(&seed, 720);
        made->length[k] = 400 + random_below(&seed, 1200);
    }
    made->seed = seed;
    return made;
}

static void sound_key(call *made, int k)
{
    float low_hz, high_hz;
    td_key_tones(made->keys[k], &low_hz, &high_hz);
    for (uint32_t n = 0; n < made->length[k]; n++)
        made->audio[made->start[k] + n] += (int16_t)(5000 * (sin(2 * M_PI * low_hz * n / 8000) +
                                                             sin(2 * M_PI * high_hz * n / 8000)));
}

static uint8_t *add_rtp(call *made, uint8_t type, bool marker, uint32_t at, size_t size, int frame)
{
    datagram *packet = &made->packets[made->count++];
    *packet = (datagram){.due_ms = 20.0 * frame, .size = RTP_HEADER_BYTES + size};
    rtp_write_header(packet->bytes,
                     &(rtp_packet){marker, type, made->sequence++, made->origin + at});
    return packet->bytes + RTP_HEADER_BYTES;
}

static void add_event(call *made, char key, uint32_t at, uint32_t duration, bool end, int frame)
{
    static const char codes[] = "0123456789*#ABCD";
    uint8_t *payload = add_rtp(made, EVENT_TYPE, duration <= FRAME, at, 4, frame);
    payload[0] = (uint8_t)(strchr(codes, key) - codes);
    payload[1] = end ? 0x8a : 0x0a;
    put_be16(payload + 2, (uint16_t)duration);
}

typedef enum manner { TONES, EVENTS_ALONE, BOTH, BOTH_EVENTS_LATE, BY_TURNS, MANNERS } manner;

static bool goes_as_event(const call *made, manner how, int k)
{
    return how == BY_TURNS ? strchr("13579A", made->keys[k]) != NULL : how != TONES;
}

static void packetise(call *made, manner how)
{
    const uint32_t lag = how == BOTH_EVENTS_LATE ? 400 : 0;
    for (int k = 0; k < KEYS; k++)
        if (how != BY_TURNS || !goes_as_event(made, how, k))
            sound_key(made, k);
    for (int frame = 0; frame < MAX_FRAMES; frame++) {
        const uint32_t now = (uint32_t)(frame + 1) * FRAME;
        for (int k = 0; k < KEYS; k++) {
            const uint32_t start = made->start[k] + lag, length = made->length[k];
            if (goes_as_event(made, how, k) && now > start && now <= start + length + 3 * FRAME)
                add_event(made, made->keys[k], start, now - start < length ? now - start : length,
                          now - start >= length, frame);
        }
        if (how != EVENTS_ALONE)
            td_convert(add_rtp(made, RTP_PCMA, !frame, now - FRAME, FRAME, frame), TD_ALAW,
                       made->audio + now - FRAME, TD_S16, FRAME);
    }
}

static int by_due(const void *a, const void *b)
{
    const double left = ((const datagram *)a)->due_ms, right = ((const datagram *)b)->due_ms;
    return (left > right) - (left < right);
}

/* Loses about one packet in twelve, but none within four of another; repeats one in ten; and
 * delays each by up to 60 ms. */
static void cross_network(call *made)
{
    const size_t sent = made->count;
    for (size_t i = 1, since_loss = 0; i < sent; i++) {
        datagram *packet = &made->packets[i];
        if (++since_loss > 4 && !random_below(&made->seed, 8))
            since_loss = packet->size = 0;
        if (!random_below(&made->seed, 10))
            made->packets[made->count++] = *packet;
    }
    for (size_t i = 1; i < made->count; i++)
        made->packets[i].due_ms += random_between(&made->seed, 0, 60);
    qsort(made->packets, made->count, sizeof *made->packets, by_due);
}

static void receive_rtp(const call *made, listener *ear)
{
    const receiver_sink sink = begin_listening(ear);
    rtp_receiver receiver;
    rtp_receiver_init(&receiver, &sink, EVENT_TYPE, REORDER_DEFAULT_MS);
    for (const datagram *each = made->packets; each < made->packets + made->count; each++) {
        rtp_packet packet;
        rtp_receiver_expire(&receiver, (uint64_t)each->due_ms);
        if (rtp_parse(&packet, each->bytes, each->size))
            rtp_receiver_take(&receiver, &packet, each->bytes, each->size, (uint64_t)each->due_ms);
    }
    rtp_receiver_expire(&receiver, UINT64_MAX);
    end_listening(ear);
}

enum { ROUNDS = 40 };

START_TEST(each_key_comes_once_over_rtp_however_it_is_sent)
{
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        call *made = make_call(seed);
        listener ear;
        packetise(made, _i);
        cross_network(made);
        receive_rtp(made, &ear);
        ck_assert_msg(!strcmp(ear.keys, made->keys), "seed %d: %s came as %s", (int)seed,
                      made->keys, ear.keys);
        free(made);
    }
}
END_TEST

START_TEST(each_key_comes_once_over_usrp_and_a_lost_end_is_made_up)
{
    for (uint64_t seed = 0; seed < ROUNDS; seed++) {
        call *made = make_call(seed);
        for (int k = 0; k < KEYS; k++)
            sound_key(made, k);
        for (; made->count < MAX_FRAMES; made->count++) {
            datagram *packet = &made->packets[made->count];
            *packet = (datagram){.due_ms = 20.0 * made->count, .size = sizeof packet->bytes};
            usrp_write_header(packet->bytes, made->sequence + made->count, true);
            memcpy(packet->bytes + USRP_HEADER_BYTES, made->audio + made->count * FRAME, 2 * FRAME);
        }
        cross_network(made);
        listener ear;
        const receiver_sink sink = begin_listening(&ear);
        usrp_receiver receiver;
        usrp_receiver_init(&receiver, &sink, REORDER_DEFAULT_MS, 200);
        for (const datagram *each = made->packets; each < made->packets + made->count; each++) {
            const usrp_packet packet = usrp_parse(each->bytes, each->size);
            usrp_receiver_expire(&receiver, (uint64_t)each->due_ms);
            if (each->size)
                usrp_receiver_take(&receiver, &packet, each->bytes, each->size,
                                   (uint64_t)each->due_ms);
        }
        ck_assert_int_eq(ear.overs, 0);
        usrp_receiver_expire(&receiver, 20 * MAX_FRAMES + 400);
        ck_assert_int_eq(ear.overs, 1);
        end_listening(&ear);
        ck_assert_str_eq(ear.keys, made->keys);
        free(made);
    }
}
END_TEST

START_TEST(a_key_held_past_the_longest_duration_is_one_key)
{
    call *made = make_call(0);
    listener ear;
    add_event(made, '7', 0, FRAME, false, 0);
    add_event(made, '7', 0, UINT16_MAX, false, 1);
    add_event(made, '7', UINT16_MAX, 2 * FRAME, false, 2);
    add_event(made, '7', UINT16_MAX, 1000, true, 3);
    receive_rtp(made, &ear);
    ck_assert_str_eq(ear.keys, "7");
    ck_assert_uint_eq(ear.last_length, UINT16_MAX + 1000);
    free(made);
}
END_TEST

START_TEST(events_that_lose_their_beginning_or_their_end_still_count)
{
    call *made = make_call(0);
    listener ear;
    add_event(made, '1', 0, FRAME, false, 0);
    add_event(made, '1', 1600, FRAME, false, 10);
    add_event(made, '2', 3200, 800, true, 25);
    add_event(made, '1', 1600, 800, true, 26); /* an end that is sent again during the next key */
    add_event(made, '3', 4800, FRAME, false, 30);
    receive_rtp(made, &ear);
    ck_assert_str_eq(ear.keys, "1123");
    free(made);
}
END_TEST

START_TEST(events_that_share_a_packet_count_once_each_and_padding_does_not)
{
    static const uint8_t payload[] = {1, 0x8a, 2, 0, 11, 0x8a, 3, 0, 0, 0, 0, 0};
    call *made = make_call(0);
    listener ear;
    add_event(made, '1', 0, FRAME, false, 0);
    for (int frame = 8; frame < 11; frame++)
        memcpy(add_rtp(made, EVENT_TYPE, false, 0, sizeof payload, frame), payload, sizeof payload);
    receive_rtp(made, &ear);
    ck_assert_str_eq(ear.keys, "1#");
    ck_assert_uint_eq(ear.last_length, 3 << 8);
    free(made);
}
END_TEST

START_TEST(a_lost_packet_of_a_key_is_filled_in_phase)
{
    call *made = make_call((uint64_t)_i);
    made->length[0] = 1000;
    sound_key(made, 0);
    const int16_t *lost = made->audio + made->start[0] + 400;
    gw_concealer concealer = {{0}};
    int16_t filling[FRAME];
    conceal_remember(&concealer, lost - FRAME, FRAME);
    conceal_fill(&concealer, filling, FRAME, lost + FRAME, FRAME);
    double signal = 0, error = 0;
    for (int n = 0; n < FRAME; n++) {
        signal += pow(lost[n], 2);
        error += pow(lost[n] - filling[n], 2);
    }
    ck_assert_double_gt(10 * log10(signal / error), 15);
    free(made);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_key_comes_once_over_rtp_however_it_is_sent, 0, MANNERS);
    tcase_add_test(tests, each_key_comes_once_over_usrp_and_a_lost_end_is_made_up);
    tcase_add_test(tests, a_key_held_past_the_longest_duration_is_one_key);
    tcase_add_test(tests, events_that_lose_their_beginning_or_their_end_still_count);
    tcase_add_test(tests, events_that_share_a_packet_count_once_each_and_padding_does_not);
    tcase_add_loop_test(tests, a_lost_packet_of_a_key_is_filled_in_phase, 0, 16);
}
