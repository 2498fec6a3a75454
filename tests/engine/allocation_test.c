/* What allocates, and what happens when that fails. The linker sends allocations here: the C
 * library's, and each one from a plan's arena. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dial/arena.h"
#include "engine/chain.h"

/* check allocates too, so its assertions are made only between the counts. */
static struct heap {
    long asked, held;
    long failing; /* the allocation that fails, from 1 */
} heap;

static bool is_granted(void)
{
    return ++heap.asked != heap.failing;
}

static void *held(void *block)
{
    heap.held += block != NULL;
    return block;
}

/* NOLINTBEGIN(bugprone-reserved-identifier) */
void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__real_aligned_alloc(size_t alignment, size_t bytes);
void *__real_realloc(void *block, size_t bytes);
void __real_free(void *block);
void *__real_td_arena_take(td_arena *arena, size_t bytes);

void *__wrap_malloc(size_t bytes)
{
    return is_granted() ? held(__real_malloc(bytes)) : NULL;
}

void *__wrap_calloc(size_t count, size_t bytes)
{
    return is_granted() ? held(__real_calloc(count, bytes)) : NULL;
}

void *__wrap_aligned_alloc(size_t alignment, size_t bytes)
{
    return is_granted() ? held(__real_aligned_alloc(alignment, bytes)) : NULL;
}

void *__wrap_realloc(void *block, size_t bytes)
{
    return !block ? __wrap_malloc(bytes) : is_granted() ? __real_realloc(block, bytes) : NULL;
}

void __wrap_free(void *block)
{
    heap.held -= block != NULL;
    __real_free(block);
}

void *__wrap_td_arena_take(td_arena *arena, size_t bytes)
{
    return is_granted() ? __real_td_arena_take(arena, bytes) : NULL;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static char stored_plan[4096];

static void read_stored_plan(void)
{
    FILE *file = fopen("tests/stored/format-1.plan", "r");
    ck_assert(file && fread(stored_plan, 1, sizeof stored_plan - 1, file) && feof(file));
    fclose(file);
}

static td_status make_chain(td_error *error)
{
    chain line;
    const td_status status = chain_open(&line, 44100, 0, error);
    chain_close(&line);
    return status;
}

static td_status make_plan_with_every_feature(td_error *error)
{
    td_plan *plan;
    const td_plan_config config = {sizeof config, .settings = "title=Hotel, enter-key=A"};
    const td_status status = td_plan_parse(&plan, stored_plan, strlen(stored_plan), &config, error);
    td_plan_destroy(plan);
    return status;
}

static void ignore(void *context, const td_finding *finding)
{
    (void)context;
    (void)finding;
}

static td_status make_map_and_check_it(td_error *error)
{
    td_plan *plan;
    td_status status = td_plan_from_map(&plan, "T:9,(0S|00|[1-7]xxxL|9011x.)", NULL, error);
    if (status == TD_OK && (status = td_plan_check(plan, ignore, NULL)) != TD_OK)
        snprintf(error->message, sizeof error->message, "%s", td_status_text(status));
    td_plan_destroy(plan);
    return status;
}

static td_status make_countries(td_error *error)
{
    static const char list[] = "Austria: 15: 28: EU: 47.33: -13.33: -1.0: OE:\n OE,=4U1A;\n";
    td_countries *countries;
    const td_status status = td_countries_parse(&countries, list, strlen(list), error);
    td_countries_destroy(countries);
    return status;
}

/* Each makes something, and destroys whatever it was handed. */
static td_status (*const makers[])(td_error *) = {make_chain, make_plan_with_every_feature,
                                                  make_map_and_check_it, make_countries};

START_TEST(any_allocation_may_fail_with_a_cause_and_no_leak)
{
    read_stored_plan();
    heap = (struct heap){0};
    const td_status usual = makers[_i](&(td_error){0});
    const struct heap whole = heap;
    ck_assert_int_eq(usual, TD_OK);
    ck_assert_int_eq(whole.held, 0);
    ck_assert_int_ge(whole.asked, 3);

    for (long failing = 1; failing <= whole.asked; failing++) {
        td_error error = {0};
        heap = (struct heap){.failing = failing};
        const td_status status = makers[_i](&error);
        const long leaked = heap.held;
        heap.failing = 0;
        ck_assert_msg(status == TD_ERR_MEMORY && strstr(error.message, "memory") && !leaked,
                      "allocation %ld of %ld: status %d, \"%s\", %ld blocks leaked", failing,
                      whole.asked, status, error.message, leaked);
    }
}
END_TEST

START_TEST(processing_allocates_nothing)
{
    enum { RATE_HZ = 11025 };
    static int16_t second[RATE_HZ];
    char keys[TD_NUMBER_BYTES];
    td_decision judged;
    chain line;
    ck_assert_int_eq(chain_open(&line, RATE_HZ, 4000, NULL), TD_OK);

    heap = (struct heap){0};
    td_generator_queue(line.generator, 0, "633210522223# 775232, 0073501053, 5222", NULL);
    while (td_generator_remaining(line.generator, 0)) {
        td_generator_read_interleaved(line.generator, second, RATE_HZ);
        chain_hear(&line, second, RATE_HZ);
    }
    td_detector_feed_interleaved(line.detector, second, RATE_HZ, TD_ULAW);
    td_detector_flush(line.detector, TD_ALL_CHANNELS);
    td_collector_squelch(line.collector, false, td_detector_time(line.detector, 0));
    td_collector_flush(line.collector);
    td_muter_flush(line.muter, 0, second);
    td_detector_reset(line.detector, TD_ALL_CHANNELS);
    td_collector_reset(line.collector, 0);
    td_muter_reset(line.muter, 0);
    td_plan_number(line.plan, "OE1KBC", keys, sizeof keys, NULL);
    td_plan_judge(line.plan, keys, &judged, sizeof judged);
    const long asked = heap.asked;

    ck_assert_int_eq(asked, 0);
    ck_assert_uint_eq(line.decision_count, 4);
    ck_assert_str_eq(judged.target, "OE1KBC");
    chain_close(&line);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_allocation_may_fail_with_a_cause_and_no_leak, 0, COUNT(makers));
    tcase_add_test(tests, processing_allocates_nothing);
}
