#include <pthread.h>
#include <sched.h>

#include "apps/lib/audio/ring.h"
#include "support/random.h"
#include "support/suite.h"

enum { CAPACITY = 1024, MOST_AT_ONCE = 300, TOTAL = 50000 };

static void *write_a_count(void *ring)
{
    uint64_t seed = 1;
    for (size_t written = 0, count; written < TOTAL; written += count) {
        int16_t samples[MOST_AT_ONCE];
        count = random_below(&seed, MOST_AT_ONCE);
        for (size_t i = 0; i < count; i++)
            samples[i] = (int16_t)(written + i);
        while (!sample_ring_write(ring, samples, count))
            sched_yield();
    }
    return NULL;
}

START_TEST(samples_pass_between_threads_in_order_as_the_counters_wrap)
{
    int16_t room[CAPACITY], samples[MOST_AT_ONCE];
    sample_ring ring = {room, CAPACITY, SIZE_MAX - TOTAL / 2, SIZE_MAX - TOTAL / 2};
    pthread_t writer;
    ck_assert_int_eq(pthread_create(&writer, NULL, write_a_count, &ring), 0);
    uint64_t seed = 2;
    size_t wrong = 0;
    for (size_t taken = 0; taken < TOTAL; sched_yield()) {
        const size_t count = sample_ring_take(&ring, samples, random_below(&seed, MOST_AT_ONCE));
        for (size_t i = 0; i < count; i++)
            wrong += samples[i] != (int16_t)taken++;
    }
    pthread_join(writer, NULL);
    ck_assert_uint_eq(wrong, 0);
}
END_TEST

START_TEST(a_block_that_does_not_fit_is_left_out_whole)
{
    int16_t room[4], samples[8];
    sample_ring ring = {.samples = room, .capacity = COUNT(room)};
    ck_assert(sample_ring_write(&ring, (int16_t[]){1, 2, 3}, 3));
    ck_assert(!sample_ring_write(&ring, (int16_t[]){8, 9}, 2));
    ck_assert(sample_ring_write(&ring, (int16_t[]){4}, 1));
    ck_assert_uint_eq(sample_ring_take(&ring, samples, COUNT(samples)), 4);
    for (int i = 0; i < COUNT(room); i++)
        ck_assert_int_eq(samples[i], i + 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, samples_pass_between_threads_in_order_as_the_counters_wrap);
    tcase_add_test(tests, a_block_that_does_not_fit_is_left_out_whole);
}
