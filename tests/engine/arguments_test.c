/* A caller's mistakes get a status and a cause, in every part, and change nothing. */
#include <string.h>

#include "engine/chain.h"

static chain line;
static td_error error;

#define ASSERT_REFUSED(call) ck_assert_int_eq(call, TD_ERR_ARGUMENT)
#define ASSERT_REFUSED_WITH_CAUSE(call)                                                            \
    do {                                                                                           \
        *error.message = '\0';                                                                     \
        ASSERT_REFUSED(call);                                                                      \
        ck_assert_str_ne(error.message, "");                                                       \
    } while (0)

static void open_line(void)
{
    ck_assert_int_eq(chain_open(&line, 8000, 0, NULL), TD_OK);
}

static void close_line(void)
{
    chain_close(&line);
}

START_TEST(a_constructor_needs_a_place_and_a_config_that_it_knows)
{
    ASSERT_REFUSED_WITH_CAUSE(td_detector_create(NULL, NULL, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_generator_create(NULL, NULL, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_muter_create(NULL, NULL, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_collector_create(NULL, NULL, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_plan_from_map(NULL, "(x)", NULL, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_countries_parse(NULL, "", 0, &error));

    static const uint32_t sizes[] = {0, 7, 4000}; /* not set up, damaged, from a newer library */
    for (int i = 0; i < COUNT(sizes); i++) {
        chain made = line;
        ASSERT_REFUSED_WITH_CAUSE(
            td_detector_create(&made.detector, &(td_detector_config){sizes[i]}, &error));
        ASSERT_REFUSED_WITH_CAUSE(
            td_generator_create(&made.generator, &(td_generator_config){sizes[i]}, &error));
        ASSERT_REFUSED_WITH_CAUSE(
            td_muter_create(&made.muter, &(td_muter_config){sizes[i]}, &error));
        ASSERT_REFUSED_WITH_CAUSE(
            td_collector_create(&made.collector, &(td_collector_config){sizes[i]}, &error));
        ASSERT_REFUSED_WITH_CAUSE(
            td_plan_from_map(&made.plan, "(x)", &(td_plan_config){sizes[i]}, &error));
        ck_assert(!made.detector && !made.generator && !made.muter && !made.collector);
        ck_assert_ptr_null(made.plan);
    }
}
END_TEST

START_TEST(audio_needs_a_channel_that_exists_and_a_buffer)
{
    int16_t samples[1000] = {0};
    td_generator_queue(line.generator, 0, "1", NULL);
    const uint64_t queued = td_generator_remaining(line.generator, 0);
    ASSERT_REFUSED_WITH_CAUSE(td_generator_queue(line.generator, 1, "1", &error));
    ASSERT_REFUSED(td_generator_cancel(line.generator, 1));
    ASSERT_REFUSED(td_generator_read(line.generator, 1, samples, 1));
    ASSERT_REFUSED(td_generator_read(line.generator, 0, NULL, 1));
    ASSERT_REFUSED(td_generator_read_interleaved(line.generator, NULL, 1));
    ASSERT_REFUSED(td_generator_read_planar(line.generator, NULL, 1));
    ASSERT_REFUSED(td_generator_read_planar(line.generator, (void *[]){NULL}, 1));
    ck_assert_uint_eq(td_generator_remaining(line.generator, 1), 0);
    ck_assert_uint_eq(td_generator_remaining(line.generator, 0), queued);

    ASSERT_REFUSED(td_detector_feed(line.detector, 1, samples, 1, TD_S16));
    ASSERT_REFUSED(td_detector_feed(line.detector, 0, samples, 1, TD_ALAW + 1));
    ASSERT_REFUSED(td_detector_feed_planar(line.detector, NULL, 1, TD_ALAW + 1));
    ASSERT_REFUSED(td_detector_feed_interleaved(line.detector, samples, 1, TD_ALAW + 1));
    ASSERT_REFUSED(td_detector_flush(line.detector, 1));
    ASSERT_REFUSED(td_detector_reset(line.detector, 1));
    td_detector_prefetch(NULL, 0);
    td_detector_prefetch(line.detector, TD_ALL_CHANNELS);
    ck_assert_uint_eq(td_detector_settled(line.detector, 1), 0);
    ck_assert_uint_eq(td_detector_time(line.detector, 0), 0);

    ASSERT_REFUSED(td_muter_event(line.muter, &(td_event){sizeof(td_event), TD_KEY_DOWN, 1}));
    ASSERT_REFUSED(td_muter_release(line.muter, 1, 0));
    ASSERT_REFUSED(td_muter_process(line.muter, 1, samples, 1));
    ASSERT_REFUSED(td_muter_process_interleaved(line.muter, NULL, 1));
    ASSERT_REFUSED(td_muter_flush(line.muter, 1, samples));
    ASSERT_REFUSED(td_muter_flush_interleaved(line.muter, NULL));
    ASSERT_REFUSED(td_muter_reset(line.muter, 1));
}
END_TEST

START_TEST(a_plan_judges_only_keys_and_no_more_than_a_number_has)
{
    td_decision decision;
    char keys[TD_MAX_KEYS + 2] = "";
    memset(keys, '2', TD_MAX_KEYS);
    ck_assert_int_eq(td_plan_judge(line.plan, keys, &decision, sizeof decision), TD_OK);
    keys[TD_MAX_KEYS] = '2';
    ck_assert_int_eq(td_plan_judge(line.plan, keys, &decision, sizeof decision), TD_ERR_LIMIT);
    ck_assert_int_eq(td_plan_judge(line.plan, "52E2", &decision, sizeof decision), TD_ERR_SYNTAX);
    ASSERT_REFUSED(td_plan_judge(line.plan, NULL, &decision, sizeof decision));
    ASSERT_REFUSED_WITH_CAUSE(td_plan_number(line.plan, "OE1KBC", keys, 0, &error));
    ASSERT_REFUSED(td_plan_check(line.plan, NULL, NULL));
}
END_TEST

START_TEST(an_address_needs_a_kind_that_exists_and_room)
{
    char field[TD_DSTAR_BYTES];
    uint32_t first, last;
    td_id id;
    td_country country;
    ASSERT_REFUSED_WITH_CAUSE(td_dstar_build(99, "OE1KBC", field, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_id_parse(&id, sizeof id, 99, "2321001", &error));
    ASSERT_REFUSED_WITH_CAUSE(td_id_range(99, 232, &first, &last, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_keypad_find(&(td_keypad){0}, NULL, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_keypad_encode(0, "OE1KBC", field, 0, &error));
    ASSERT_REFUSED_WITH_CAUSE(td_mcc_find(NULL, "232", &error));
    ASSERT_REFUSED_WITH_CAUSE(td_countries_find(NULL, "OE1KBC", &country, sizeof country, &error));
    ASSERT_REFUSED_WITH_CAUSE(
        td_countries_find_prefix(NULL, "OE", &country, sizeof country, &error));
}
END_TEST

START_TEST(every_status_has_words_of_its_own)
{
    for (int status = TD_OK; status >= TD_ERR_AMBIGUOUS; status--)
        for (int other = status - 1; other >= TD_ERR_AMBIGUOUS - 1; other--)
            ck_assert_str_ne(td_status_text(status), td_status_text(other));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_line, close_line);
    tcase_add_test(tests, a_constructor_needs_a_place_and_a_config_that_it_knows);
    tcase_add_test(tests, audio_needs_a_channel_that_exists_and_a_buffer);
    tcase_add_test(tests, a_plan_judges_only_keys_and_no_more_than_a_number_has);
    tcase_add_test(tests, an_address_needs_a_kind_that_exists_and_room);
    tcase_add_test(tests, every_status_has_words_of_its_own);
}
