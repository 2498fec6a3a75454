#include <stdlib.h>
#include <string.h>

#include "apps/lib/net/reorder.h"
#include "apps/lib/net/rtp.h"
#include "apps/lib/net/usrp.h"
#include "core/endpoint.h"
#include "support/random.h"
#include "support/suite.h"

START_TEST(rtp_payload_lies_between_the_extension_and_the_padding)
{
    const uint8_t datagram[] = {0xb1, 0x88, 0x12, 0x34, 0, 0, 1, 0,
                                0xde, 0xad, 0xbe, 0xef, 1, 2, 3, 4, /* one contributing source */
                                0xbe, 0xde, 0,    1,    9, 9, 9, 9, /* an extension of one word */
                                'a',  'b',  'c',  0,    0, 3};
    rtp_packet packet;
    ck_assert(rtp_parse(&packet, datagram, sizeof datagram));
    ck_assert(packet.marker && packet.type == RTP_PCMA && packet.sequence == 0x1234);
    ck_assert(packet.timestamp == 256 && packet.ssrc == 0xdeadbeef);
    ck_assert_uint_eq(packet.size, 3);
    ck_assert_mem_eq(packet.payload, "abc", 3);
    for (size_t size = 0; size < 24; size++)
        ck_assert(!rtp_parse(&packet, datagram, size));
}
END_TEST

START_TEST(no_datagram_gives_a_payload_outside_itself)
{
    uint64_t seed = 1;
    int taken = 0;
    for (int round = 0; round < 50000; round++) {
        const size_t size = 1 + random_below(&seed, 90);
        uint8_t *datagram = malloc(size);
        for (size_t i = 0; i < size; i++)
            datagram[i] = (uint8_t)(random_below(&seed, 2) ? random_next(&seed) : 0);
        datagram[0] = (datagram[0] & 0x3f) | 0x80;
        rtp_packet packet;
        if (rtp_parse(&packet, datagram, size)) {
            taken++;
            if (packet.size > size || packet.payload + packet.size > datagram + size)
                ck_abort_msg("round %d", round);
        }
        free(datagram);
    }
    ck_assert_int_gt(taken, 10000);
}
END_TEST

START_TEST(usrp_tells_voice_from_an_end_and_from_the_rest)
{
    uint8_t datagram[USRP_HEADER_BYTES + 320] = "USRP\0\0\1\2\0\0\0\0\0\0\0\1";
    ck_assert_int_eq(usrp_parse(datagram, sizeof datagram).kind, USRP_VOICE);
    ck_assert_uint_eq(usrp_parse(datagram, sizeof datagram).sequence, 258);
    ck_assert_int_eq(usrp_parse(datagram, sizeof datagram - 1).kind, USRP_MALFORMED);
    ck_assert_int_eq(usrp_parse(datagram, USRP_HEADER_BYTES - 1).kind, USRP_MALFORMED);
    datagram[15] = 0;
    ck_assert_int_eq(usrp_parse(datagram, USRP_HEADER_BYTES).kind, USRP_END);
    datagram[_i ? 20 : 23] = 2; /* a text, its type in either byte order */
    ck_assert_int_eq(usrp_parse(datagram, sizeof datagram).kind, USRP_TEXT);
    datagram[0] = 'u';
    ck_assert_int_eq(usrp_parse(datagram, sizeof datagram).kind, USRP_MALFORMED);
}
END_TEST

/* Each datagram is a letter. A loss shows as "-", and a fresh start as "|". */
static void spell(void *context, const reorder_item *item)
{
    char *end = strchr(context, '\0');
    *end = item->fresh ? '|' : item->lost ? '-' : '\0';
    *strchr(context, '\0') = (char)*item->datagram;
}

START_TEST(datagrams_come_out_in_order_and_once)
{
    /* A letter comes with its place as its number, capitals from another series; "." is a pause. */
    static const char *const cases[][2] = {
        {"abcd", "|abcd"},
        {"acbdfeg", "|abcdefg"},
        {"abbaccdd", "|abcd"},
        {"acd", "|a"},
        {"acd.be", "|a-cde"},
        {"acdefghijklmnopqrs", "|a-cdefghijklmnopqrs"},
        {"abAcBd", "|abcd"},
        {"abABC", "|ab|ABC"},
        {"abcd.abc", "|abcd|abc"},
        {"abcd.aabc", "|abcd|abc"},
        {"abcdefg.....bcde", "|abcdefg"},
        {"abcdefg.....bcdef", "|abcdefg|bcdef"},
    };
    char out[64] = "";
    reorder order = {.deliver = spell, .context = out, .wait_ms = 100};
    uint64_t now_ms = 0;
    for (const char *c = cases[_i][0]; *c; c++) {
        const uint16_t sequence = (uint16_t)(*c >= 'a' ? 65534 + *c - 'a' : 20000 + *c);
        if (*c == '.')
            reorder_expire(&order, now_ms += 100);
        else
            reorder_push(&order, sequence, *c == 'a', (const uint8_t *)c, 1, now_ms);
    }
    ck_assert_str_eq(out, cases[_i][1]);
    reorder_expire(&order, UINT64_MAX);
}
END_TEST

START_TEST(endpoints_are_read_and_written)
{
    static const char *const cases[][2] = {
        {"4000", "127.0.0.1:4000"},
        {"LocalHost:1", "127.0.0.1:1"},
        {"192.0.2.7", "192.0.2.7:0"},
        {"[::1]:65535", "[::1]:65535"},
        {"2001:db8::1", "[2001:db8::1]:0"},
        {"[::ffff:192.0.2.7]:5", "192.0.2.7:5"},
        {"65536", NULL},
        {"192.0.2.7:", NULL},
        {"[::1", NULL},
        {"[::1]5", NULL},
        {"example.org:80", NULL},
        {"", NULL},
        {"99999999999999999999999", NULL},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        gw_endpoint endpoint;
        ck_assert_msg(endpoint_parse(&endpoint, cases[i][0]) == !!cases[i][1], "%s", cases[i][0]);
        if (cases[i][1]) {
            const gw_endpoint_text written = endpoint_text(&endpoint.any);
            ck_assert_str_eq(written.text, cases[i][1]);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, rtp_payload_lies_between_the_extension_and_the_padding);
    tcase_add_test(tests, no_datagram_gives_a_payload_outside_itself);
    tcase_add_loop_test(tests, usrp_tells_voice_from_an_end_and_from_the_rest, 0, 2);
    tcase_add_loop_test(tests, datagrams_come_out_in_order_and_once, 0, 12);
    tcase_add_test(tests, endpoints_are_read_and_written);
}
