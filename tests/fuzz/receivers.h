/* For RTP and USRP. The input is datagrams, each after a byte for the milliseconds that pass before
 * it (in fours) and two for its length. */
#ifndef TESTS_FUZZ_RECEIVERS_H
#define TESTS_FUZZ_RECEIVERS_H

#include "apps/lib/net/receiver.h"
#include "fuzz/fuzz.h"

enum { WAIT_MS = 40, LONGEST_PAUSE_SAMPLES = 60 * 8000 };

typedef struct received {
    uint64_t hash, samples;
    bool pressed, in_over;
} received;

static void on_audio(void *context, const int16_t *samples, size_t count)
{
    received *all = context;
    REQUIRE(count > 0);
    all->hash = hash_on(all->hash, samples, count * sizeof *samples); /* reads every one */
    all->samples += count;
    all->in_over = true;
}

static void on_skip(void *context, size_t count)
{
    (void)context;
    REQUIRE(count <= LONGEST_PAUSE_SAMPLES); /* or one datagram could cost hours of work */
}

static void on_end_over(void *context)
{
    received *all = context;
    REQUIRE(all->in_over);
    all->in_over = false;
}

static void on_press(void *context, char key, uint32_t age, float level_dbm0)
{
    received *all = context;
    REQUIRE(!all->pressed && key && strchr(TD_KEYS, key));
    REQUIRE(age <= LONGEST_PAUSE_SAMPLES && level_dbm0 <= 0);
    all->pressed = true;
}

static void on_release(void *context, uint32_t length)
{
    received *all = context;
    (void)length;
    REQUIRE(all->pressed);
    all->pressed = false;
}

static void on_lost(void *context, unsigned packets)
{
    (void)context;
    REQUIRE(packets > 0 && packets <= INT16_MAX);
}

static receiver_sink checking_sink(received *all)
{
    return (receiver_sink){on_audio, on_skip, on_end_over, on_press, on_release, on_lost, all};
}

/* The next datagram, to free. */
static uint8_t *take_datagram(fuzz_input *input, uint64_t *now_ms, size_t *size)
{
    *now_ms += 4 * take_number(input, 1);
    *size = take_number(input, 2);
    return take_bytes(input, size);
}

#endif
