/* Objects in the caller's memory. */
#include <stdlib.h>
#include <string.h>

#include "engine/chain.h"

enum { GUARD = 0xa5, MARGIN = 128 };

/* Dirty memory at an odd place, between margins that must stay as they are. */
typedef struct room {
    uint8_t *all, *at;
    size_t bytes;
} room;

static room room_of(size_t bytes, size_t misalignment)
{
    ck_assert_uint_gt(bytes, 0);
    uint8_t *all = memset(malloc(bytes + 3 * MARGIN), GUARD, bytes + 3 * MARGIN);
    return (room){all, all + MARGIN + misalignment, bytes};
}

static void leave(room used)
{
    for (int i = 0; i < MARGIN; i++)
        ck_assert(used.at[-1 - i] == GUARD && used.at[used.bytes + i] == GUARD);
    free(used.all);
}

/* Each object refuses a byte less than its size, and takes that size. */
#define MAKE(kind, object, memory, config)                                                         \
    do {                                                                                           \
        td_error error;                                                                            \
        (memory) = room_of(td_##kind##_size(config), misalignment);                                \
        ck_assert_int_eq(                                                                          \
            td_##kind##_init(object, (memory).at, (memory).bytes - 1, config, &error),             \
            TD_ERR_LIMIT);                                                                         \
        ck_assert(!*(object) && strstr(error.message, #kind " needs"));                            \
        ck_assert_int_eq(td_##kind##_init(object, (memory).at, (memory).bytes, config, NULL),      \
                         TD_OK);                                                                   \
    } while (0)

static const uint32_t rates_hz[] = {8000, 4000, 11025, 44100, 48000, 44101, 192000};

START_TEST(the_callers_memory_gives_what_the_heap_gives)
{
    const size_t misalignment = (size_t)_i * 11 % 64;
    chain heap, ours = {0};
    ck_assert_int_eq(chain_open(&heap, rates_hz[_i], 0, NULL), TD_OK);
    chain_configs configs = chain_configure(&ours, rates_hz[_i], 0);

    room plan = room_of(256 << 10, misalignment), detector, collector, muter;
    configs.plan.memory = plan.at;
    configs.plan.memory_bytes = plan.bytes;
    ck_assert_int_eq(td_plan_builtin(&ours.plan, "hamnet-oe-2010", &configs.plan, NULL), TD_OK);
    configs.collector.plan = ours.plan;
    MAKE(detector, &ours.detector, detector, &configs.detector);
    MAKE(collector, &ours.collector, collector, &configs.collector);
    MAKE(muter, &ours.muter, muter, &configs.muter);
    ck_assert_uint_eq(td_detector_bytes(ours.detector), detector.bytes);
    /* Every other generator gets the least that is promised, and so cannot store its keys. */
    room generator = room_of(_i % 2 ? 512 + 32 + configs.generator.queue_keys
                                    : td_generator_size(&configs.generator),
                             misalignment);
    ck_assert_int_eq(td_generator_init(&ours.generator, generator.at, configs.generator.queue_keys,
                                       &configs.generator, NULL),
                     TD_ERR_LIMIT);
    ck_assert_int_eq(
        td_generator_init(&ours.generator, generator.at, generator.bytes, &configs.generator, NULL),
        TD_OK);

    td_generator_queue(heap.generator, 0, "633210522223#", NULL);
    td_generator_queue(ours.generator, 0, "633210522223#", NULL);
    while (td_generator_remaining(heap.generator, 0)) {
        int16_t expected[997], samples[997];
        td_generator_read(heap.generator, 0, expected, COUNT(expected));
        td_generator_read(ours.generator, 0, samples, COUNT(samples));
        ck_assert(memcmp(samples, expected, sizeof samples) == 0);
        chain_hear(&heap, expected, COUNT(expected));
        chain_hear(&ours, samples, COUNT(samples));
        ck_assert(memcmp(samples, expected, sizeof samples) == 0);
    }
    ck_assert_mem_eq(ours.events, heap.events, sizeof ours.events);
    ck_assert_str_eq(ours.decision.target, "OE1KBC");
    chain_close(&heap);
    chain_close(&ours); /* which is allowed, and frees nothing */
    const room rooms[] = {plan, generator, detector, collector, muter};
    for (size_t i = 0; i < COUNT(rooms); i++)
        leave(rooms[i]);
}

START_TEST(a_refused_config_has_no_size_and_init_says_why)
{
    chain line;
    td_error error;
    chain_configs configs = chain_configure(&line, 1, 0);
    ck_assert_uint_eq(td_detector_size(&configs.detector) + td_detector_size(NULL), 0);
    ck_assert_uint_eq(td_generator_size(&configs.generator) + td_generator_size(NULL), 0);
    ck_assert_uint_eq(td_muter_size(&configs.muter) + td_muter_size(NULL), 0);
    ck_assert_uint_eq(td_collector_size(&configs.collector) + td_collector_size(NULL), 0);
    ck_assert_int_eq(td_detector_init(&line.detector, NULL, 0, &configs.detector, &error),
                     TD_ERR_ARGUMENT);
    ck_assert(strstr(error.message, "sample rate"));
}

START_TEST(a_plan_fits_its_memory_or_says_that_it_does_not)
{
    td_plan *expected, *plan = NULL;
    ck_assert_int_eq(td_plan_builtin(&expected, "echolink", NULL, NULL), TD_OK);
    for (size_t bytes = 1; !plan; bytes += 1 + bytes / 32) {
        const room memory = room_of(bytes, bytes % 64);
        const td_plan_config config = {sizeof config, .memory = memory.at, .memory_bytes = bytes};
        td_error error;
        const td_status status = td_plan_builtin(&plan, "echolink", &config, &error);
        if (plan)
            ck_assert_uint_eq(td_plan_about(plan)->states, td_plan_about(expected)->states);
        else
            ck_assert(status == TD_ERR_MEMORY && strstr(error.message, "memory") &&
                      bytes < 1 << 20);
        leave(memory);
    }
    td_plan_destroy(expected);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_callers_memory_gives_what_the_heap_gives, 0, COUNT(rates_hz));
    tcase_add_test(tests, a_refused_config_has_no_size_and_init_says_why);
    tcase_add_test(tests, a_plan_fits_its_memory_or_says_that_it_does_not);
}
