/* For RTP and USRP. The input is datagrams, each after a byte for the milliseconds that pass before
 * it (in fours) and two for its length. */
#ifndef TESTS_FUZZ_RECEIVERS_H
#define TESTS_FUZZ_RECEIVERS_H

#include "apps/lib/net/rtp_receiver.h"
#include "apps/lib/net/usrp_receiver.h"
#include "fuzz/fuzz.h"

enum { WAIT_MS = 40 };

typedef struct received {
    uint64_t hash, samples;
    bool pressed, in_over;
} received;

static void check_media(void *context, const media *item)
{
    received *all = context;
    REQUIRE(item->count <= UINT32_MAX); /* so no difference of times was negative */
    if (item->kind == MEDIA_AUDIO || item->kind == MEDIA_CONCEALED) {
        REQUIRE(item->count > 0);
        all->hash = hash_on(all->hash, item->frames, /* reads every one */
                            item->count * td_encoding_bytes(item->encoding));
        all->samples += item->kind == MEDIA_AUDIO ? item->count : 0;
    } else if (item->kind == MEDIA_OPEN || item->kind == MEDIA_CLOSE) {
        REQUIRE(item->kind == MEDIA_OPEN || all->in_over);
        all->in_over = item->kind == MEDIA_OPEN;
    } else if (item->kind == MEDIA_PRESS) {
        REQUIRE(!all->pressed && item->key && strchr(TD_KEYS, item->key) && item->level_dbm0 <= 0);
        all->pressed = true;
    } else if (item->kind == MEDIA_RELEASE) {
        REQUIRE(all->pressed);
        all->pressed = false;
    }
}

/* The next datagram, to free. */
static uint8_t *take_datagram(fuzz_input *input, uint64_t *now_ms, size_t *size)
{
    *now_ms += 4 * take_number(input, 1);
    *size = take_number(input, 2);
    return take_bytes(input, size);
}

#endif
