/* A call that is made as the clock passes 2^32 samples must go as it does at a stream's start. */
#include <string.h>
#include <sys/param.h>

#include "engine/chain.h"

enum { PAUSES = 1000, CALL_SECONDS = 5, CHUNK = 8000, MOST_RATE_HZ = 48000, HISS = 1 };

static const uint32_t rates_hz[] = {8000, MOST_RATE_HZ};

typedef struct call {
    chain chain;
    uint64_t begins;
    int16_t muted[CALL_SECONDS * MOST_RATE_HZ];
} call;

/* Whole seconds of silence, then a number that the short timer ends. */
static void make_call(call *self, uint32_t rate_hz, uint32_t silent_seconds)
{
    static char pauses[PAUSES + 1];
    chain *line = &self->chain;
    self->begins = (uint64_t)silent_seconds * rate_hz;
    memset(pauses, ',', PAUSES);
    ck_assert_int_eq(chain_open(line, rate_hz, (float)silent_seconds, NULL), TD_OK);
    td_generator_queue(line->generator, 0, pauses, NULL);
    td_generator_queue(line->generator, 0, "*5222", NULL);
    ck_assert_uint_eq(td_generator_remaining(line->generator, 0), self->begins + rate_hz);

    for (uint64_t left = self->begins, count; left; left -= count) {
        count = MIN(left, CHUNK);
        td_generator_read(line->generator, 0, self->muted, count);
        chain_hear(line, self->muted, count);
    }
    for (int16_t *chunk = self->muted; chunk < self->muted + CALL_SECONDS * rate_hz;
         chunk += CHUNK) {
        td_generator_read(line->generator, 0, chunk, CHUNK);
        for (size_t i = 0; i < CHUNK; i++)
            chunk[i] += HISS; /* so that what is muted differs from silence */
        chain_hear(line, chunk, CHUNK);
    }
    ck_assert_uint_eq(td_detector_time(line->detector, 0), self->begins + CALL_SECONDS * rate_hz);
    chain_close(line);
}

START_TEST(a_call_across_2_to_the_32_goes_like_an_early_one)
{
    static call early, late;
    const uint64_t wrap = UINT64_C(1) << 32;
    make_call(&early, rates_hz[_i], 1);
    make_call(&late, rates_hz[_i], (uint32_t)(wrap / rates_hz[_i]));
    const uint64_t shift = late.begins - early.begins;

    int keys_across = 0;
    ck_assert_uint_eq(early.chain.event_count, 2 * 5);
    ck_assert_uint_eq(late.chain.event_count, early.chain.event_count);
    for (size_t i = 0; i < late.chain.event_count; i++) {
        td_event *event = &late.chain.events[i];
        keys_across += event->start < wrap && event->start + event->length > wrap;
        event->start -= shift;
        event->time -= shift;
        ck_assert_mem_eq(event, &early.chain.events[i], sizeof *event);
    }
    ck_assert_int_eq(keys_across, 1);

    const td_decision *decision = &late.chain.decision;
    ck_assert_uint_eq(late.chain.decision_count, 1);
    ck_assert_str_eq(decision->target, "OE6KB");
    ck_assert_int_eq(decision->when, TD_WHEN_TIMER);
    ck_assert_uint_eq(decision->start - shift, early.chain.decision.start);
    ck_assert_uint_eq(decision->time - shift, early.chain.decision.time);

    ck_assert_int_eq(late.muted[rates_hz[_i] / 10], 0);
    ck_assert_int_eq(late.muted[2 * rates_hz[_i]], HISS);
    ck_assert(memcmp(late.muted, early.muted, sizeof late.muted) == 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_call_across_2_to_the_32_goes_like_an_early_one, 0,
                        COUNT(rates_hz));
}
