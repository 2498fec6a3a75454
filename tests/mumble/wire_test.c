#include <stdlib.h>
#include <string.h>

#include "mumble/wire.h"
#include "support/random.h"
#include "support/suite.h"

#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1

static const struct {
    const uint8_t *packet;
    size_t size;
    wire_content content;
    uint32_t session;
    uint64_t sequence;
    size_t opus_bytes;
    bool last;
} packets[] = {
    {BYTES("\x80\x05\x7f\x02xy"), VOICE_OPUS, 5, 127, 2, false},
    {BYTES("\x82\x81\x02\xc1\x02\x03\xa0\x01x...position."), VOICE_OPUS, 0x102, 0x10203, 1, true},
    {BYTES("\x80\xe1\x02\x03\x04\xf0\xff\x02\x03\x04\xa0\x00"), VOICE_OPUS, 0x1020304, 0xff020304,
     0, true},
    {BYTES("\x80\x01\xf4\x01\x02\x03\x04\x05\x06\x07\x08\x00"), VOICE_OPUS, 1, 0x0102030405060708,
     0, false},
    {BYTES("\x20\x01"), VOICE_PING},
    {BYTES("\x00\x05\x00\x01x"), VOICE_OLD_CODEC},
    {BYTES(""), VOICE_MALFORMED},
    {BYTES("\xa0\x05\x00\x00"), VOICE_MALFORMED},     /* no such type */
    {BYTES("\x80\x05\x00\x03xy"), VOICE_MALFORMED},   /* cut short */
    {BYTES("\x80\x05\xc1\x02"), VOICE_MALFORMED},     /* within a number */
    {BYTES("\x80\xf8\x05\x00\x00"), VOICE_MALFORMED}, /* a negative session */
    {BYTES("\x80\xf4\x00\x00\x00\x01\x00\x00\x00\x05\x00\x00"), VOICE_MALFORMED},
};

START_TEST(voice_packets_are_read_or_refused)
{
    wire_voice voice;
    ck_assert_int_eq(wire_read_voice(packets[_i].packet, packets[_i].size, &voice),
                     packets[_i].content);
    if (packets[_i].content != VOICE_OPUS)
        return;
    ck_assert_uint_eq(voice.session, packets[_i].session);
    ck_assert_uint_eq(voice.sequence, packets[_i].sequence);
    ck_assert_uint_eq(voice.opus_bytes, packets[_i].opus_bytes);
    ck_assert_int_eq(voice.last, packets[_i].last);
}
END_TEST

START_TEST(random_packets_never_point_outside_themselves)
{
    uint64_t seed = 64738;
    int taken = 0;
    for (int round = 0; round < 100000; round++) {
        const size_t size = 1 + random_below(&seed, 40);
        uint8_t *packet = malloc(size);
        wire_voice voice;
        for (size_t i = 0; i < size; i++)
            packet[i] = i ? (uint8_t)random_next(&seed) >> random_below(&seed, 4) : 0x80;
        if (wire_read_voice(packet, size, &voice) == VOICE_OPUS) {
            taken++;
            if (voice.opus <= packet || voice.opus + voice.opus_bytes > packet + size)
                ck_abort_msg("round %d", round);
        }
        free(packet);
    }
    ck_assert_int_gt(taken, 1000);
}
END_TEST

typedef struct transcript {
    uint8_t bytes[4096];
    size_t size, frames;
} transcript;

static void write_down(void *context, unsigned type, const uint8_t *body, size_t size)
{
    transcript *out = context;
    const uint8_t header[] = {type >> 8, type & 0xff, 0, 0, size >> 8, size & 0xff};
    memcpy(out->bytes + out->size, header, sizeof header);
    memcpy(out->bytes + out->size + sizeof header, body, size);
    out->size += sizeof header + size;
    out->frames++;
}

START_TEST(frames_are_the_same_wherever_the_stream_is_cut)
{
    uint64_t seed = (uint64_t)_i;
    uint8_t noise[300];
    transcript sent = {0}, got = {0};
    wire_reader reader = {0};
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)random_next(&seed);
    while (sent.frames < 12)
        write_down(&sent, random_below(&seed, 300), noise,
                   random_below(&seed, 3) ? random_below(&seed, sizeof noise) : 0);
    for (size_t done = 0, piece; done < sent.size; done += piece) {
        piece = random_below(&seed, 2u << _i);
        piece = piece < sent.size - done ? piece : sent.size - done;
        ck_assert(wire_read(&reader, sent.bytes + done, piece, write_down, &got));
    }
    ck_assert_mem_eq(&got, &sent, sizeof sent);
}
END_TEST

START_TEST(a_frame_past_the_limit_is_refused_at_its_header)
{
    wire_reader reader = {0};
    ck_assert(wire_read(&reader, BYTES("\0\x09\0\x80\0\0"), write_down, NULL));
    wire_reader_free(&reader);
    ck_assert(!wire_read(&reader, BYTES("\0\x09\0\x80\0\x01"), write_down, NULL));
    ck_assert(!wire_read(&reader, BYTES("more"), write_down, NULL));
}
END_TEST

START_TEST(a_message_is_framed_with_its_type_and_length)
{
    Mumble__UserState state = MUMBLE__USER_STATE__INIT;
    size_t size;
    state.session = 3;
    state.has_channel = true;
    uint8_t *frame = wire_frame(&state.base, &size);
    ck_assert_uint_eq(size, 10);
    ck_assert_mem_eq(frame, "\0\x09\0\0\0\x04\x08\x03\x28\0", size);
    free(frame);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, voice_packets_are_read_or_refused, 0, COUNT(packets));
    tcase_add_test(tests, random_packets_never_point_outside_themselves);
    tcase_add_loop_test(tests, frames_are_the_same_wherever_the_stream_is_cut, 0, 12);
    tcase_add_test(tests, a_frame_past_the_limit_is_refused_at_its_header);
    tcase_add_test(tests, a_message_is_framed_with_its_type_and_length);
}
